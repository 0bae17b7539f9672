package sdk_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/plugins/sdk"
)

type agentFunc func(game.Observation) game.Decision

func (f agentFunc) Decide(o game.Observation) (game.Decision, error) { return f(o), nil }

func define(f agentFunc) game.Plugin {
	return game.DefineAgent("test", "", struct{}{}, func(game.Seat, struct{}) (game.Agent, error) { return f, nil })
}

func TestAScriptShowsWhatTheSeatSaw(t *testing.T) {
	var last game.Observation
	plugin := define(func(o game.Observation) game.Decision {
		last = o
		return game.Decision{Policy: game.Policy{Gain: []float64{-2}, Offset: []float64{0}}, Hold: 2}
	})
	seat := game.Seat{Information: game.Aggregate, Cost: game.Form{}.Plus(1, 2, 3)} // u·x'
	script := sdk.NewScript(t, plugin, seat, nil)
	script.Rivals = []float64{10}
	if actions := slices.Concat(script.Act(1), script.Act(3), script.Act(5)); !slices.Equal(actions, []float64{2, 6, 10}) {
		t.Errorf("the actions are %v, want twice each state", actions)
	}
	if !slices.Equal(last.Seen.Mean, []float64{1, 2, 4, 4, 14}) || last.Tick != 2 || last.Action[0] != 4 || last.Cost != (2*3+6*5)/2 {
		t.Errorf("the agent was shown %+v", last)
	}
}

// fatal stands in for a test, and panics with the message.
type fatal struct{}

func (fatal) Helper() {}

func (fatal) Fatalf(format string, args ...any) { panic(fmt.Sprintf(format, args...)) }

func TestAScriptFailsWhereARunWould(t *testing.T) {
	defer func() {
		if message := fmt.Sprint(recover()); !strings.Contains(message, "at tick 1: the hold is 0") {
			t.Errorf("got %q", message)
		}
	}()
	script := sdk.NewScript(fatal{}, define(func(o game.Observation) game.Decision {
		return game.Decision{Policy: game.Constant(1), Hold: 1 - o.Tick}
	}), game.Seat{}, nil)
	script.Act(0)
	script.Act(0)
}

// climber moves up the list until it pays a cost.
type climber struct {
	tick, lastChange int64
	choice           int
	finished         *bool
}

func (c *climber) Choose(_, played int, cost float64) (int, error) {
	if c.tick > 0 && cost == 0 {
		c.choice = played + 1
		c.lastChange = c.tick
	}
	c.tick++
	return c.choice, nil
}

func (c *climber) Strategy() game.Strategy {
	return game.Strategy{Actions: game.List{{0}, {float64(c.choice)}}}
}

func (c *climber) LastChange() int64 { return c.lastChange }

func (c *climber) Finish() error {
	*c.finished = true
	return nil
}

func TestAScriptPlaysAChooserAndItsOptionalMethods(t *testing.T) {
	finished := false
	plugin := game.DefineAgent("test", "", struct{}{}, func(seat game.Seat, _ struct{}) (game.Agent, error) {
		return game.FromChooser(seat, &climber{finished: &finished})
	})
	script := sdk.NewScript(t, plugin, game.Seat{StateList: game.List{{0, 0}, {1, 1}}, ActionList: game.List{{10}, {20}, {30}}}, nil)
	script.Cost = func(z []float64) float64 { return max(0, z[3]-25) }
	actions := slices.Concat(script.Act(0, 0), script.Act(0, 0), script.Act(0, 0), script.Act(0, 0))
	script.Finish()
	if !slices.Equal(actions, []float64{10, 20, 30, 30}) || script.Strategy(1, 1)[0] != 2 || script.LastChange() != 2 || !finished {
		t.Errorf("it played %v, and has the strategy %v since tick %d", actions, script.Strategy(1, 1), script.LastChange())
	}
}
