//go:build unix

package host_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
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
	func(game.Seat, struct{}) (game.Agent, error) { return steady{game.Constant(20)}, nil })}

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
	plugin, err := host.New(host.Options{Log: zerolog.New(os.Stdout)}).Launch(context.Background(), cohort.Source{Command: command})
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
	log := &logbook{}
	plugin, err := host.New(host.Options{Builtins: builtins, Serve: []string{os.Args[0], "serve"}, Log: zerolog.New(log)}).Launch(t.Context(), source)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { plugin.Close() })
	return plugin, log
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
