// Package ils is the radically uncoupled learner of Chu, Gao and Zhang
// (arXiv:2608.08268, Algorithm 1). It regresses the next state on the state and
// its own action as if it had no rivals, and plays greedily on that model.
package ils

import (
	"github.com/oligo-sim/oligo/agents/internal/epochs"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/learn"
)

// Plugin is the agent named "ils".
var Plugin = game.DefineAgent("ils", "Iterated least squares in growing epochs, unaware of its rivals", epochs.Defaults, build).
	WithSchedule(epochs.GrowthKey, epochs.DecayKey)

func build(seat game.Seat, p epochs.Params) (game.Agent, error) {
	return epochs.New(seat, p, learn.Dynamics)
}
