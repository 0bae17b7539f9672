// Command trigger is a trigger strategy for a Cournot market whose first state
// is the price. It keeps its output low while the price stays up, and answers a
// fall with a price war. It cannot see its rivals, so noise starts wars too.
package main

import (
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/plugins/sdk"
)

type params struct {
	Peace   float64 `key:"peace" help:"the output while it cooperates"`
	War     float64 `key:"war" help:"the output while it punishes"`
	Trigger float64 `key:"trigger" help:"a price below this starts a war"`
	Length  int64   `key:"length" min:"1" help:"the ticks that a war lasts, and the truce after it in which the price recovers"`
}

var plugin = game.DefineAgent("trigger", "Cooperates until the price falls, and then punishes",
	params{Peace: 18, War: 25, Trigger: 45, Length: 20}, newAgent)

func main() { sdk.Serve(plugin) }

type agent struct {
	params
	wars  float64
	truce bool // whether one is due
}

func newAgent(seat game.Seat, p params) (game.Agent, error) {
	if seat.Actions != 1 {
		return nil, game.Refuse("", "trigger chooses one output, and the seat needs %d", seat.Actions)
	}
	return &agent{params: p, truce: true}, nil
}

// Decide watches every tick of peace. In a war or a truce there is nothing to watch, so it holds.
func (a *agent) Decide(o game.Observation) (game.Decision, error) {
	output, hold := a.Peace, int64(1)
	if a.truce {
		a.truce, hold = false, a.Length
	} else if o.State[0] < a.Trigger {
		a.wars++
		a.truce = true
		output = a.War
		hold = a.Length
	}
	return game.Decision{Policy: game.Constant(output), Hold: hold, Diagnostics: map[string]float64{"wars": a.wars}}, nil
}
