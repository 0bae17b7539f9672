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

const late = "no answer within the deadline of 0.001 s; if the plugin is only slow, raise host.deadline"

// whileStuck makes a call, and calls then once the plugin has said that it is stuck in it.
func whileStuck(t *testing.T, log *logbook, call func() error, then func()) error {
	t.Helper()
	ended := make(chan error, 1)
	go func() { ended <- call() }()
	eventually(t, "the plugin is stuck", func() bool { return len(pidsIn(log.at("info"))) > 0 })
	then()
	return <-ended
}

// The fault strikes in the second of three seats that share a message, after some sound ticks.
func TestAFaultGivesOneFixedLineAndNamesItsSeat(t *testing.T) {
	faults := []struct{ fault, cause, logged string }{
		{"error", "a deliberate error, on two lines", ""},
		{"panic", "panic: a deliberate panic at 0x…", "main.strike"},
		{"crash", "the process exited with status 2", "panic: a deliberate crash"},
		{"exit", "the process exited with status 3", "last words"},
		{"kill", "the process was ended by signal: killed", "pid"},
		{"hang", late, "pid"},
		{"spin", late, "pid"},
		{"stop", late, "pid"},
	}
	onEachChannel(t, func(t *testing.T, channel string) {
		for _, c := range faults {
			for _, everyTick := range []bool{false, true} {
				plugin, log := launchOn(t, channel, cohort.Source{Command: []string{faulty}, Deadline: time.Minute})
				sound := map[string]any{"every_tick": !everyTick}
				broken := map[string]any{"every_tick": everyTick, "fault": c.fault, "share": 0.2, "tick": 5}
				calls := []*cohort.Call{newCall(t, plugin, sound, 30), newCall(t, plugin, broken, 30), newCall(t, plugin, sound, 30)}
				var failed int
				play := func() (err error) {
					for tick := int64(0); tick <= 5 && err == nil; tick++ {
						failed, err = askAt(plugin, tick, calls)
					}
					return err
				}
				var err error
				if c.cause == late {
					err = whileStuck(t, log, play, func() { host.SetDeadline(plugin, time.Millisecond) })
				} else {
					err = play()
				}
				if err == nil || refused(err) || err.Error() != c.cause || failed != 1 || timedOut(err) != (c.cause == late) {
					t.Errorf("%s: call %d gave %#v, want the failure %q of call 1", c.fault, failed, err, c.cause)
				}
				if warned := log.at("warn"); !strings.Contains(warned, c.logged) {
					t.Errorf("%s: the warning lacks %q:\n%s", c.fault, c.logged, warned)
				}
				if play() == nil {
					t.Errorf("%s: a failed plugin took another call", c.fault)
				}
			}
		}
	})
}

func TestAReplySentBeforeACrashIsStillRead(t *testing.T) {
	t.Parallel()
	plugin, _ := launchOn(t, "socket", cohort.Source{Command: []string{faulty}})
	calls := []*cohort.Call{newCall(t, plugin, nil, 1), newCall(t, plugin, map[string]any{"fault": "exit"}, 1)}
	host.ReadLate(plugin)
	failed, err := askAt(plugin, 0, calls)
	if failed != 1 || err == nil || err.Error() != "the process exited with status 3" {
		t.Errorf("call %d gave %v, want the exit of call 1", failed, err)
	}
}

func refused(err error) bool { return errors.As(err, new(*game.Refusal)) }

func timedOut(err error) bool {
	var timeout interface{ Timeout() bool }
	return errors.As(err, &timeout) && timeout.Timeout()
}

func TestAFaultWhileMakingAgentsIsNoRefusal(t *testing.T) {
	onEachChannel(t, func(t *testing.T, channel string) {
		plugin, _ := launchOn(t, channel, cohort.Source{Command: []string{faulty}})
		_, err := decide(plugin, map[string]any{"fault": "panic", "tick": -1}, 1)
		if err == nil || refused(err) {
			t.Errorf("got %#v, want a failure", err)
		}
	})
}

func TestBadDecisionsReachTheEngineAsTheyAre(t *testing.T) {
	onEachChannel(t, func(t *testing.T, channel string) {
		plugin, _ := launchOn(t, channel, cohort.Source{Command: []string{faulty}})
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
	})
}

func TestAFaultyMarket(t *testing.T) {
	stretch := cohort.Stretch{Ticks: 100, State: []float64{1}, Limit: 1e12, Policies: []game.Policy{game.Constant(1), game.Constant(1)}}
	onEachChannel(t, func(t *testing.T, channel string) {
		for fault, want := range map[string]string{"nan": "NaN", "exit": "status 3", "panic": "a deliberate panic", "hang": late, "stop": late} {
			plugin, log := launchOn(t, channel, cohort.Source{Command: []string{faulty, "market"}})
			market, err := plugin.Market(map[string]any{"fault": fault})
			if err != nil {
				t.Fatal(err)
			}
			advance := func() error { return market.Advance([]cohort.Stretch{stretch}, make([]cohort.Path, 1)) }
			if want == late {
				err = whileStuck(t, log, advance, func() { host.SetDeadline(plugin, time.Millisecond) })
			} else {
				err = advance()
			}
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v, want %q", fault, err, want)
			}
		}
	})
}

func TestPrintingIsHarmless(t *testing.T) {
	onEachChannel(t, func(t *testing.T, channel string) {
		plugin, log := launchOn(t, channel, cohort.Source{Command: []string{"env", "FAULTY_INIT=print", faulty}})
		if _, err := decide(plugin, map[string]any{"fault": "print"}, 3); err != nil {
			t.Fatal(err)
		}
		plugin.Close()
		// Once before the handshake, and once a decision.
		info := log.at("info")
		for words, want := range map[string]int{"to stderr, in red\n": 4, "to stdout": 4, "x": 4 * 200_000, "grpc": 0, "\x1b": 0} {
			if got := strings.Count(info, words); got != want {
				t.Errorf("the log has %q %d times, want %d", words, got, want)
			}
		}
		if warned := log.at("warn"); warned != "" {
			t.Errorf("unexpected warning: %.200s", warned)
		}
	})
}

func TestCancellingEndsACall(t *testing.T) {
	onEachChannel(t, func(t *testing.T, channel string) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		log := &logbook{}
		launcher := host.NewOn(channel, host.Options{Log: zerolog.New(log)})
		plugin, err := launcher.Launch(ctx, cohort.Source{Command: []string{faulty}, Deadline: time.Hour})
		if err != nil {
			t.Fatal(err)
		}
		defer plugin.Close()
		call := newCall(t, plugin, map[string]any{"fault": "stop", "every_tick": true}, 1)
		if err := whileStuck(t, log, call.Do, cancel); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v, want the context's error", err)
		}
	})
}
