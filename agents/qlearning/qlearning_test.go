package qlearning_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/oligo-sim/oligo/agents/qlearning"
	"github.com/oligo-sim/oligo/framework/game"
)

// The action becomes the next state, and the cost is u + 2(1 − x). To play 1
// costs 1 now and saves 2 a tick later, so it pays for a discount above one half.
func TestItInvestsOnlyIfItIsPatient(t *testing.T) {
	for discount, want := range map[float64]float64{0.4: 0, 0.6: 1} {
		seat := game.Seat{States: 1, Actions: 1, Discount: discount, Rand: rand.New(rand.NewPCG(1, 2))}
		agent, err := qlearning.Plugin.Agent(seat, map[string]any{
			"epsilon_decay": 1e-3, "warm_up": 50,
			"state_points": 2, "state_min": 0, "state_max": 1, "action_points": 2, "action_min": 0, "action_max": 1,
		})
		if err != nil {
			t.Fatal(err)
		}
		o, early := game.Observation{State: []float64{0}}, 0.0
		for tick := range int64(20_000) {
			d, err := agent.Decide(o)
			if err != nil || d.Hold != 1 {
				t.Fatalf("it decides %+v (%v)", d, err)
			}
			x, u := o.State[0], d.Policy.Offset[0]
			if tick < 200 {
				early += u / 200
			} else if tick > 19_000 && u != want {
				t.Fatalf("at discount %v it plays %v at tick %d", discount, u, tick)
			}
			o = game.Observation{Tick: tick + 1, State: []float64{u}, Cost: u + 2*(1-x), Seen: game.Moments{Count: 1, Mean: []float64{1, x, u, u}}}
		}
		if early < 0.3 || early > 0.7 {
			t.Errorf("its first actions average %v, though they are nearly all random", early)
		}
	}
}

// Action 1 always costs more, so it is played only in half of the ticks that explore.
func TestExplorationDecaysAsStated(t *testing.T) {
	const runs, decay = 200, 1e-3
	var played, want [4]float64 // in spans of 1,000 ticks
	for run := range uint64(runs) {
		seat := game.Seat{States: 1, Actions: 1, Discount: 0.01, Rand: rand.New(rand.NewPCG(run, 3))}
		agent, err := qlearning.Plugin.Agent(seat, map[string]any{"epsilon_decay": decay, "warm_up": 50, "action_points": 2, "action_min": 0, "action_max": 1})
		if err != nil {
			t.Fatal(err)
		}
		o := game.Observation{State: []float64{0}, Seen: game.Moments{Count: 1, Mean: []float64{1, 0, 0, 0}}}
		for o.Tick = range int64(4050) {
			d, _ := agent.Decide(o)
			if o.Cost = d.Policy.Offset[0]; o.Tick >= 50 {
				played[(o.Tick-50)/1000] += o.Cost
				want[(o.Tick-50)/1000] += math.Exp(-decay*float64(o.Tick)) / 2
			}
		}
	}
	for i := range want {
		if math.Abs(played[i]-want[i]) > 4*math.Sqrt(want[i]) { // at most 8% of the count
			t.Errorf("it explored %v times, want %.0f", played, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for want, params := range map[string]map[string]any{
		"discount below 1":    {},
		"use fewer points":    {"discount": 0.9, "state_points": 1000},
		"together":            {"discount": 0.9, "action_min": 1},
		"not above state_min": {"discount": 0.9, "state_min": 1, "state_max": []any{2, 1}},
	} {
		if _, err := qlearning.Plugin.Agent(game.Seat{States: 2, Actions: 1, Discount: 1}, params); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v gives %v, want %q", params, err, want)
		}
	}
}
