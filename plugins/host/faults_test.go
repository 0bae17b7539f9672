//go:build unix

package host_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/plugins/host"
)

const late = "no answer within the deadline of 2 s; if the plugin is only slow, raise host.deadline"

func TestAFaultGivesOneFixedLine(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ fault, cause, logged string }{
		{"error", "a deliberate error, on two lines", ""},
		{"panic", "panic: a deliberate panic at 0x…", "main.strike"},
		{"crash", "the process exited with status 2", "panic: a deliberate crash"},
		{"exit", "the process exited with status 3", "last words"},
		{"kill", "the process was ended by signal: killed", "pid"},
		{"hang", late, ""},
		{"spin", late, ""},
		{"stop", late, "pid"},
	} {
		t.Run(c.fault, func(t *testing.T) {
			t.Parallel()
			source := cohort.Source{Command: []string{faulty}}
			if c.cause == late {
				source.Deadline = 2 * time.Second
			}
			plugin, log := launch(t, source)
			_, err := decide(plugin, map[string]any{"fault": c.fault, "share": 0.2}, 30)
			if _, refused := errors.AsType[*game.Refusal](err); err == nil || refused || err.Error() != c.cause {
				t.Errorf("got %#v, want the failure %q", err, c.cause)
			}
			if warned := log.at("warn"); !strings.Contains(warned, c.logged) {
				t.Errorf("the warning lacks %q:\n%s", c.logged, warned)
			}
			if _, again := decide(plugin, nil, 1); again == nil {
				t.Error("a failed plugin took another call")
			}
		})
	}
}

func TestAFaultWhileMakingAgentsIsNoRefusal(t *testing.T) {
	t.Parallel()
	plugin, _ := launch(t, cohort.Source{Command: []string{faulty}})
	_, err := decide(plugin, map[string]any{"fault": "panic", "tick": -1}, 1)
	if _, refused := errors.AsType[*game.Refusal](err); err == nil || refused {
		t.Errorf("got %#v, want a failure", err)
	}
}

func TestBadDecisionsReachTheKernelAsTheyAre(t *testing.T) {
	t.Parallel()
	plugin, _ := launch(t, cohort.Source{Command: []string{faulty}})
	sound, err := decide(plugin, nil, 40)
	if err != nil {
		t.Fatal(err)
	}
	for fault, want := range map[string]string{"nan": "not finite", "shape": "wrong shape", "hold": "the hold is 0"} {
		out, err := decide(plugin, map[string]any{"fault": fault, "share": 0.5}, len(sound))
		if err != nil {
			t.Fatal(err)
		}
		bad := 0
		for i, d := range out {
			if err := d.Check(1, 1); err != nil && strings.Contains(err.Error(), want) {
				bad++
			} else if err != nil || d.Policy.Offset[0] != sound[i].Policy.Offset[0] {
				t.Errorf("%s: decision %d is %v (%v), want %v", fault, i, d, err, sound[i])
			}
		}
		if bad == 0 || bad == len(out) {
			t.Errorf("%s: %d of %d decisions are bad, want about half", fault, bad, len(out))
		}
	}
}

func TestAFaultyMarket(t *testing.T) {
	t.Parallel()
	stretch := cohort.Stretch{Ticks: 100, State: []float64{1}, Limit: 1e12, Policies: []game.Policy{game.Constant(1), game.Constant(1)}}
	for fault, want := range map[string]string{"nan": "NaN", "exit": "status 3", "panic": "a deliberate panic"} {
		plugin, _ := launch(t, cohort.Source{Command: []string{faulty, "market"}})
		market, err := plugin.Market(map[string]any{"fault": fault})
		if err != nil {
			t.Fatal(err)
		}
		if err := market.Advance([]cohort.Stretch{stretch}, make([]cohort.Path, 1)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", fault, err, want)
		}
	}
}

func TestPrintingIsHarmless(t *testing.T) {
	t.Parallel()
	plugin, log := launch(t, cohort.Source{Command: []string{"env", "FAULTY_INIT=print", faulty}})
	if _, err := decide(plugin, map[string]any{"fault": "print"}, 3); err != nil {
		t.Fatal(err)
	}
	plugin.Close()
	// Once before the handshake, and once a decision.
	info := log.at("info")
	for words, want := range map[string]int{"to stderr": 4, "to stdout": 4, "x": 4 * 200_000, "grpc": 0} {
		if got := strings.Count(info, words); got != want {
			t.Errorf("the log has %q %d times, want %d", words, got, want)
		}
	}
	if warned := log.at("warn"); warned != "" {
		t.Errorf("unexpected warning: %.200s", warned)
	}
}

func TestCancellingEndsACall(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	log := &logbook{}
	plugin, err := host.New(host.Options{Log: zerolog.New(log)}).Launch(ctx, cohort.Source{Command: []string{faulty}, Deadline: time.Hour})
	if err != nil {
		t.Fatal(err)
	}
	defer plugin.Close()
	ended := make(chan error)
	go func() {
		_, err := decide(plugin, map[string]any{"fault": "stop"}, 1)
		ended <- err
	}()
	eventually(t, "the plugin is stuck", func() bool { return len(pidsIn(log.at("info"))) > 0 })
	cancel()
	if err := <-ended; !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's error", err)
	}
}

func TestIdleTimeIsNotHeldAgainstAPlugin(t *testing.T) {
	t.Parallel()
	plugin, _ := launch(t, cohort.Source{Command: []string{faulty}, Deadline: 2 * time.Second})
	time.Sleep(2500 * time.Millisecond)
	if _, err := decide(plugin, nil, 1); err != nil {
		t.Error(err)
	}
}
