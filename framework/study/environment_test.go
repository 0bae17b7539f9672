package study_test

import (
	"bytes"
	"encoding/binary"
	"slices"
	"strings"
	"testing"

	"github.com/oligo-sim/oligo/framework/study"
	"github.com/oligo-sim/oligo/plugins/builtin"
)

// The price is 60 less both outputs, and the profit on an output q is (price − 20)·q − q²/2.
const plainCournot = `
ticks = 5
outcomes.explosion = 1000
market = { plugin = "cournot", discount = 0.8, stickiness = 0, intercept = 60, slope = 1, costs = [20, 20], noise_variance = 0, initial_price = 7 }
agents = [{ plugin = "fixed", count = 2, offset = 8 }]
`

func serveEnvironment(t *testing.T, request string, rows ...[]float64) (description string, answers []float64, err error) {
	input := binary.LittleEndian.AppendUint32(nil, uint32(len(request)))
	input, err = binary.Append(append(input, request...), binary.LittleEndian, slices.Concat(rows...))
	if err != nil {
		t.Fatal(err)
	}
	var output bytes.Buffer
	source := study.Scenario{Name: "plain.toml", Text: []byte(plainCournot)}
	err = study.ServeEnvironment(t.Context(), source, bytes.NewReader(input), study.Options{Launcher: builtin.Launcher(), Output: &output})
	if err != nil {
		return "", nil, err
	}
	description, _ = output.ReadString('\n')
	answers = make([]float64, output.Len()/8)
	return description, answers, binary.Read(&output, binary.LittleEndian, answers)
}

func TestAGameThatExplodesRestartsWhileTheOtherGoesOn(t *testing.T) {
	episode := func(number float64) []float64 { return []float64{number, 0, 1, 0} }
	play := func(output float64) []float64 { return []float64{0, 0, 1, output} }
	description, got, err := serveEnvironment(t, `{"seats": [2], "games": 2}`,
		episode(1), episode(1),
		play(10), play(1e6),
		play(2), episode(2),
		play(10), play(2),
	)
	if err != nil || !strings.Contains(description, `"ticks":5`) {
		t.Fatal(description, err)
	}
	start := []float64{0, 7, 0, 0}
	exploded := []float64{1, 7, 0, 0}
	afterTen := []float64{0, 42, -170, 10}
	afterTwo := []float64{0, 50, -58, 2}
	want := slices.Concat(start, start, afterTen, exploded, afterTwo, start, afterTen, afterTwo)
	if !slices.Equal(got, want) {
		t.Errorf("got  %v\nwant %v", got, want)
	}
}

func TestAnEnvironmentRefusesWhatItCannotPlay(t *testing.T) {
	for request, cause := range map[string]string{
		`{"seats": [1], "games": 0}`:                    "num_envs is 0",
		`{"seats": [1, 1], "games": 1}`:                 "each once",
		`{"seats": [0], "games": 1}`:                    "counting from 1",
		`{"seats": [3], "games": 1}`:                    "from 1 to 2",
		`{"seats": [1], "games": 1, "variant": "bass"}`: `did you mean "base"`,
	} {
		_, _, err := serveEnvironment(t, request)
		if !study.IsBadInput(err) || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %v, want %q", request, err, cause)
		}
	}
}
