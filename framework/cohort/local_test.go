package cohort_test

import (
	"errors"
	"testing"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
)

// counter holds for the sum of the ticks that it has decided at, and only in place.
type counter struct {
	game.Agent
	sum int64
}

func (c *counter) DecideInPlace(o *game.Observation, d *game.Decision) {
	if c.sum += o.Tick; c.sum < 0 {
		panic("broken")
	}
	*d = game.Decision{Hold: c.sum}
}

func TestAgentsThatDecideInPlace(t *testing.T) {
	plugin := game.DefineAgent("counter", "", struct{}{}, func(game.Seat, struct{}) (game.Agent, error) { return &counter{}, nil })
	agents, err := cohort.Local(plugin).Agents(game.Seat{}, nil, []uint64{1, 2, 3})
	if err != nil {
		t.Fatal(err)
	}
	out := make([]game.Decision, 2)
	err = errors.Join(agents.Decide([]int{0, 2}, []game.Observation{{Tick: 1}, {Tick: 10}}, out),
		agents.Decide([]int{1, 2}, []game.Observation{{Tick: 100}, {Tick: 1000}}, out))
	if err != nil || out[0].Hold != 100 || out[1].Hold != 1010 {
		t.Errorf("they decide %+v (%v)", out, err)
	}
	if err := agents.Decide([]int{0}, []game.Observation{{Tick: -5}}, out); !errors.As(err, new(*cohort.Panic)) {
		t.Errorf("a panic gives %v", err)
	}
}
