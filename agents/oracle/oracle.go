// Package oracle is an agent that plays its part in a feedback Nash equilibrium.
package oracle

import "github.com/oligo-sim/oligo/framework/game"

type params struct {
	Equilibrium int `key:"equilibrium" min:"1" help:"which equilibrium, as oligo solve numbers them"`
}

// Plugin is the agent named "oracle".
var Plugin = game.DefineAgent("oracle", "Plays a feedback Nash equilibrium for ever", params{Equilibrium: 1}, build).Needing(game.Full)

type agent game.Policy

func build(seat game.Seat, p params) (game.Agent, error) {
	switch known := len(seat.Equilibria); {
	case known == 0:
		return nil, game.Refuse("", "no equilibrium of this market is known; `oligo solve` says why, unless oracle.skip is set")
	case p.Equilibrium > known:
		return nil, game.Refuse("equilibrium", "there is no equilibrium %d; `oligo solve` lists %d", p.Equilibrium, known)
	}
	return agent(seat.Equilibria[p.Equilibrium-1][seat.Index]), nil
}

func (a agent) Decide(game.Observation) (game.Decision, error) {
	return game.Decision{Policy: game.Policy(a), Hold: game.Forever}, nil
}
