// Trial and error: keep moving the action the same way while that lowers the
// cost, and turn round when it does not.
package main

import (
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/plugins/sdk"
)

type params struct {
	Start float64 `key:"start" help:"the first action"`
	Step  float64 `key:"step" above:"0" help:"how far each trial moves the action"`
	Hold  int64   `key:"hold" min:"1" help:"ticks in a trial; 1 acts every tick"`
}

var plugin = game.DefineAgent("PLUGIN_NAME", "Learns by trial and error", params{Start: 10, Step: 1, Hold: 1000}, newAgent)

func main() { sdk.Serve(plugin) }

// agent plays one seat in one replication, and holds all that it remembers.
type agent struct {
	params
	action, move, lastCost float64
}

func newAgent(seat game.Seat, p params) (game.Agent, error) {
	if seat.Actions != 1 {
		return nil, game.Refuse("", "this agent chooses one number, and the seat needs %d", seat.Actions)
	}
	direction := float64(2*seat.Rand.IntN(2) - 1) // all chance comes from seat.Rand
	return &agent{params: p, action: p.Start, move: direction * p.Step}, nil
}

func (a *agent) Decide(o game.Observation) (game.Decision, error) {
	if o.Tick > a.Hold && o.Cost > a.lastCost { // o.Cost is the mean over the last trial
		a.move = -a.move
	}
	if o.Tick > 0 {
		a.action, a.lastCost = a.action+a.move, o.Cost
	}
	return game.Decision{Policy: game.Constant(a.action), Hold: a.Hold, Diagnostics: map[string]float64{"move": a.move}}, nil
}
