//go:build unix

package host_test

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/markets/cournot"
	"github.com/oligo-sim/oligo/plugins/host"
	"github.com/oligo-sim/oligo/plugins/sdk"
)

// faulty is the path of the broken plugin.
var faulty string

var builtins = []game.Plugin{cournot.Plugin, game.DefineAgent("steady", "Plays one action", struct{}{},
	func(game.Seat, struct{}) (game.Agent, error) { return steady{game.Constant(20)}, nil }),
	game.DefineAgent("wanderer", "Acts at random", struct{}{}, func(seat game.Seat, _ struct{}) (game.Agent, error) {
		return game.FromActor(seat, wanderer{seat.Rand}), nil
	}),
}

type wanderer struct{ rng *rand.Rand }

func (w wanderer) Act(action, state []float64, cost float64) error {
	action[0] += state[0] + cost + w.rng.Float64()
	return nil
}

type steady struct{ policy game.Policy }

func (s steady) Decide(game.Observation) (game.Decision, error) {
	return game.Decision{Policy: s.policy, Hold: 1}, nil
}

var duopoly = map[string]any{"discount": 0.8, "stickiness": 0.8, "intercept": int64(60), "slope": 0.3, "costs": []any{int64(20), 30.0}}

// TestMain lets the test binary stand in for oligo, as a server of built-ins and as a host.
func TestMain(m *testing.M) {
	switch {
	case len(os.Args) == 3 && os.Args[1] == "serve":
		for _, plugin := range builtins {
			if plugin.Name == os.Args[2] {
				sdk.Serve(plugin)
			}
		}
	case len(os.Args) > 3 && os.Args[1] == "host":
		hostUntilKilled(os.Args[2], os.Args[3:])
	default:
		os.Exit(buildAndRun(m))
	}
}

func buildAndRun(m *testing.M) int {
	dir, err := os.MkdirTemp("", "host-test")
	if err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	faulty = filepath.Join(dir, "faulty")
	if out, err := exec.Command("go", "build", "-ldflags=-s -w", "-o", faulty, "../internal/faulty").CombinedOutput(); err != nil {
		fmt.Printf("%v\n%s", err, out)
		return 1
	}
	return m.Run()
}

// hostUntilKilled logs to stdout.
func hostUntilKilled(fault string, command []string) {
	source := cohort.Source{Command: command}
	source.Deadline, _ = time.ParseDuration(os.Getenv("HOST_DEADLINE"))
	plugin, err := host.New(host.Options{Log: zerolog.New(os.Stdout)}).Launch(context.Background(), source)
	if err == nil {
		_, err = decide(plugin, map[string]any{"fault": fault}, 1)
	}
	panic(err)
}

var seat = game.Seat{States: 1, Actions: 1, Discount: 0.9}

// decide asks for the first decisions of n new agents.
func decide(plugin cohort.Plugin, params map[string]any, n int) ([]game.Decision, error) {
	seeds := make([]uint64, n)
	who := make([]int, n)
	seen := make([]game.Observation, n)
	out := make([]game.Decision, n)
	for i := range n {
		seeds[i] = uint64(i)
		who[i] = i
		seen[i].State = []float64{1}
	}
	agents, err := plugin.Agents(seat, params, seeds)
	if err != nil {
		return nil, err
	}
	return out, agents.Decide(who, seen, out)
}

// logbook records a log.
type logbook struct {
	mu   sync.Mutex
	data bytes.Buffer
}

func (l *logbook) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.data.Write(p)
}

// at joins the messages of one level that name a plugin.
func (l *logbook) at(level string) string {
	l.mu.Lock()
	defer l.mu.Unlock()
	var messages []string
	for line := range bytes.Lines(l.data.Bytes()) {
		var entry struct{ Level, Plugin, Message string }
		if json.Unmarshal(line, &entry) == nil && entry.Level == level && entry.Plugin != "" {
			messages = append(messages, entry.Message)
		}
	}
	return strings.Join(messages, "\n")
}

func launch(t testing.TB, source cohort.Source) (cohort.Plugin, *logbook) {
	t.Helper()
	return launchOn(t, "", source)
}

func launchOn(t testing.TB, channel string, source cohort.Source) (cohort.Plugin, *logbook) {
	t.Helper()
	log := &logbook{}
	opts := host.Options{Builtins: builtins, Serve: []string{os.Args[0], "serve"}, Log: zerolog.New(log)}
	plugin, err := host.NewOn(channel, opts).Launch(t.Context(), source)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { plugin.Close() })
	if want := channelName(channel); !source.InProcess && host.Channel(plugin) != want {
		t.Fatalf("the plugin is on %s, want %s", host.Channel(plugin), want)
	}
	return plugin, log
}

// channels holds the values of OLIGO_CHANNEL.
var channels = []string{"grpc", "socket", ""}

func channelName(channel string) string {
	if runtime.GOOS == "linux" {
		return cmp.Or(channel, "memory")
	}
	return cmp.Or(channel, "socket")
}

func onEachChannel(t *testing.T, test func(t *testing.T, channel string)) {
	t.Parallel()
	for _, channel := range channels {
		t.Run(channelName(channel), func(t *testing.T) {
			t.Parallel()
			test(t, channel)
		})
	}
}

// newCall opens n agents, and gives the call that plays a tick of them all.
func newCall(t testing.TB, plugin cohort.Plugin, params map[string]any, n int) *cohort.Call {
	t.Helper()
	call := &cohort.Call{Out: make([]game.Decision, n)}
	var members []cohort.Member
	for i := range n {
		members = append(members, cohort.Member{Seed: uint64(i)})
		call.Who = append(call.Who, i)
		call.Seen = append(call.Seen, game.Observation{State: []float64{1}})
	}
	var err error
	if call.Group, err = cohort.Open(plugin, seat, params, members); err != nil {
		t.Fatal(err)
	}
	if call.Group.Abilities().Actor {
		ones := slices.Repeat([]float64{1}, n)
		call.Turns = &cohort.Turns{Costs: ones, States: ones, Actions: make([]float64, n)}
	}
	return call
}

// askAt makes the calls as those of a tick, in one message where the plugin can.
func askAt(plugin cohort.Plugin, tick int64, calls []*cohort.Call) (failed int, err error) {
	for _, call := range calls {
		for i := range call.Seen {
			call.Seen[i].Tick = tick
		}
	}
	if asker, ok := plugin.(cohort.Asker); ok {
		return asker.Ask(calls)
	}
	for i, call := range calls {
		if err := call.Do(); err != nil {
			return i, err
		}
	}
	return 0, nil
}

func script(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "script")
	// A shell writes it, since a file that this process held open while another
	// test forked could not be run.
	if err := exec.Command("sh", "-c", `printf %s "$1" >"$2" && chmod +x "$2"`, "sh", text, path).Run(); err != nil {
		t.Fatal(err)
	}
	return path
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for start := time.Now(); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Since(start) > 30*time.Second {
			t.Fatalf("still waiting until %s", what)
		}
	}
}
