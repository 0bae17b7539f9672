// Package fixed is an agent that never changes its policy.
package fixed

import (
	"github.com/oligo-sim/oligo/agents/internal/initial"
	"github.com/oligo-sim/oligo/framework/game"
)

type params struct {
	Gain        [][]float64 `key:"gain" help:"F in u = f − F·x; default 0"`
	Offset      []float64   `key:"offset" help:"f; default 0"`
	Exploration float64     `key:"exploration" min:"0" help:"the standard deviation of the noise on each action"`
	Hold        *int64      `key:"hold" min:"1" help:"ticks between decisions; default: for ever"`
}

// Plugin is the agent named "fixed".
var Plugin = game.DefineAgent("fixed", "Plays one given policy", params{}, build)

type agent struct{ decision game.Decision }

func build(seat game.Seat, p params) (game.Agent, error) {
	policy, err := initial.Policy(seat, "", p.Gain, p.Offset)
	policy.Exploration = p.Exploration
	a := &agent{game.Decision{Policy: policy, Hold: game.Forever}}
	if p.Hold != nil {
		a.decision.Hold = *p.Hold
	}
	return a, err
}

func (a *agent) Decide(game.Observation) (game.Decision, error) { return a.decision, nil }

// LastChange lets until_stable end a run, whatever the hold.
func (*agent) LastChange() int64 { return 0 }
