package lq

import (
	"errors"
	"strings"
	"testing"

	"github.com/BurntSushi/toml"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/oligo-sim/oligo/framework/game"
)

// everyTerm has two states, and players with one action and with two.
const everyTerm = `
discount = 0.9
transition = [[1, 2], [3, 4]]
drift = [10, 20]
noise_covariance = [[4, 6], [6, 9]]
initial_state = [7, 8]
max_gain = 2
max_offset = [5, 6]

[[players]]
control = [[1], [-1]]
action_cost = 2
state_cost = [[1, 2], [0, 3]]
next_state_action_cost = [[0.5], [1]]
state_action_cost = [[5], [7]]
state_linear_cost = [100, 200]
action_linear_cost = 1000

[[players.rivals]]
player = 2
action_cost = [[1, 10], [0, 2]]
cross_cost = [[3], [4]]

[[players]]
control = [[1, 0], [2, 1]]
action_cost = [[1, 0], [0, 1]]
`

func open(t *testing.T, text string) (game.Market, error) {
	t.Helper()
	var keys map[string]any
	if err := toml.Unmarshal([]byte(text), &keys); err != nil {
		t.Fatal(err)
	}
	return Plugin.Market(keys)
}

func TestTickByHand(t *testing.T) {
	m, err := open(t, everyTerm)
	if err != nil {
		t.Fatal(err)
	}
	step := func(shocks ...float64) []float64 {
		next := make([]float64, 2)
		m.Step(next, []float64{1, 2}, []float64{3, 4, 5}, shocks)
		return next
	}
	if got := step(0, 0); !floats.Equal(got, []float64{10 + 5 + 3 + 4, 20 + 11 - 3 + 13}) {
		t.Errorf("the next state is %v", got)
	}
	spec, z := m.Spec(), []float64{1, 1, 2, 3, 4, 5, 22, 41}
	// R, Q, H, W, q, r, S and M in turn.
	for i, want := range []float64{1, 2, 18 + 17 + 156 + 57 + 500 + 3000 + 266 + 96, 41} {
		if metric := spec.Metrics[i]; metric.Form.At(z) != want || i >= 2 && spec.Players[i-2].Cost.At(z) != want {
			t.Errorf("%s is %v, want %v", metric.Name, metric.Form.At(z), want)
		}
	}
	if p := spec.Players[1]; p.MaxGain != 2 || p.MaxOffset != 6 || spec.Start[1] != 8 || spec.Pooled {
		t.Errorf("the description is %+v", spec)
	}
	var covariance mat.Dense
	loading := mat.NewDense(2, 2, floats.SubTo(make([]float64, 4), append(step(1, 0), step(0, 1)...), []float64{22, 41, 22, 41}))
	if covariance.Mul(loading.T(), loading); !floats.EqualApprox(covariance.RawMatrix().Data, []float64{4, 6, 6, 9}, 1e-12) {
		t.Errorf("the shocks have covariance %v", covariance.RawMatrix().Data)
	}
}

func TestRefusalsNameTheKey(t *testing.T) {
	for _, c := range []struct{ from, to, key, reason string }{
		{"discount = 0.9", "discount = 1.1", "discount", "1"},
		{"[[1, 2], [3, 4]]", "[[1, 2]]", "transition", "wrong shape"},
		{"[[1, 2], [3, 4]]", "[[1, 2], [3]]", "transition", "row 2"},
		{"[10, 20]", "[10, nan]", "drift", "finite"},
		{"[[4, 6], [6, 9]]", "[[4, 7], [7, 9]]", "noise_covariance", "semidefinite"},
		{"[[4, 6], [6, 9]]", "[[4, 6], [0, 9]]", "noise_covariance", "symmetric"},
		{"[[4, 6], [6, 9]]", "[[1, 1.001], [1.001, 1]]", "noise_covariance", "semidefinite"},
		{"[[4, 6], [6, 9]]", "[[-4, 0], [0, 9]]", "noise_covariance", "semidefinite"},
		{"[[4, 6], [6, 9]]", "[[0, 1e-9], [1e-9, 9]]", "noise_covariance", "semidefinite"},
		{"[7, 8]", "[7]", "initial_state", "a list of 2"},
		{"[5, 6]", "[5, 6, 7]", "max_offset", "3 bounds for 2 players"},
		{"[[1], [-1]]", "[[1, -1]]", "players.1.control", "states × actions"},
		{"action_cost = 2", "", "players.1.action_cost", ""},
		{"[[5], [7]]", "[[5, 7]]", "players.1.state_action_cost", "2×1"},
		{"player = 2", "player = 1", "players.1.rivals.1.player", "its own rival"},
		{"player = 2", "player = 3", "players.1.rivals.1.player", "no player 3"},
		{"[[3], [4]]", "[[3, 4]]", "players.1.rivals.1.cross_cost", "player 2's actions × actions"},
		{"[[3], [4]]", "[[3], [4]]\n[[players.rivals]]\nplayer = 2", "players.1.rivals.2.player", "twice"},
	} {
		_, err := open(t, strings.Replace(everyTerm, c.from, c.to, 1))
		if r, ok := errors.AsType[*game.Refusal](err); !ok || !strings.HasPrefix(r.Key, c.key) || !strings.Contains(r.Reason, c.reason) {
			t.Errorf("%q in place of %q gave %v", c.to, c.from, err)
		}
	}
}

// Both are (1/3, 5/6) times its transpose, which has rank 1.
func TestRoundedCovariancesAreTolerated(t *testing.T) {
	for typed, tolerance := range map[string]float64{
		"[[0.11111111, 0.27777778], [0.27777778, 0.69444444]]": 1e-8,
		"[[0.1111, 0.2778], [0.2778, 0.6944]]":                 1e-4,
	} {
		m, err := open(t, `noise = "sign"`+strings.Replace(everyTerm, "[[4, 6], [6, 9]]", typed, 1))
		if err != nil {
			t.Fatal(err)
		}
		spec := m.Spec()
		if err := spec.Check(); err != nil || spec.Noise != game.Sign {
			t.Errorf("%v noise: %v", spec.Noise, err)
		}
		var stepped mat.Dense
		loading := mat.NewDense(2, 2, spec.Affine.Loading)
		stepped.Mul(loading, loading.T())
		if got := spec.Affine.Covariance; !floats.EqualApprox(got, []float64{1.0 / 9, 5.0 / 18, 5.0 / 18, 25.0 / 36}, tolerance) ||
			!floats.EqualApprox(got, stepped.RawMatrix().Data, 1e-14) {
			t.Errorf("%s became %v, and the step's is %v", typed, got, stepped.RawMatrix().Data)
		}
	}
}
