// Package bestresponse is the idealised dynamics of Chu, Gao and Zhang
// (arXiv:2608.08268): it knows the game and answers its rivals' policies exactly.
package bestresponse

import (
	"errors"

	"github.com/oligo-sim/oligo/agents/internal/initial"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/lq"
)

type params struct {
	Hold int64 `key:"hold" min:"1" help:"ticks between decisions"`
	initial.First
}

// Plugin is the agent named "best-response".
var Plugin = game.DefineAgent("best-response", "Answers its rivals' current policies exactly",
	params{Hold: 2000, First: initial.First{Initial: "given"}}, build).Needing(game.Full)

type agent struct {
	seat game.Seat
	last game.Decision
}

func build(seat game.Seat, p params) (game.Agent, error) {
	if seat.Game != nil && !seat.Game.Quadratic() {
		return nil, game.Refuse("", "best-response needs quadratic costs and continuous actions, which this market lacks; seat oracle or q-learning instead")
	}
	if seat.Game == nil || seat.Game.Affine == nil {
		return nil, game.Refuse("", "best-response needs a market whose step is affine; seat oracle or ils instead")
	}
	first, err := p.Policy(seat)
	return &agent{seat, game.Decision{Policy: first, Hold: p.Hold}}, err
}

// Decide keeps the last policy where the rivals' leave no best response, and says so in a diagnostic.
func (a *agent) Decide(o game.Observation) (game.Decision, error) {
	if o.Tick == 0 {
		return a.last, nil
	}
	policy, err := lq.BestResponse(a.seat.Game, o.Policies, a.seat.Index)
	if errors.Is(err, lq.ErrInfeasible) {
		return game.Decision{Policy: a.last.Policy, Hold: a.last.Hold, Diagnostics: map[string]float64{"no_best_response": 1}}, nil
	}
	a.last.Policy = policy
	return a.last, err
}
