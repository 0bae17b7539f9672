// Package observation builds what an agent is shown from single ticks, for the
// tools that play an agent without the engine.
package observation

import (
	"math/rand/v2"
	"slices"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
)

// Builder sums up what a seat has seen since it last decided, in a game in which
// the seat comes first and has one rival.
type Builder struct {
	seat      game.Seat
	view      *cohort.View
	seen      game.Moments
	totalCost float64
}

// NewBuilder starts with nothing seen.
func NewBuilder(seat game.Seat) *Builder {
	player := game.Player{Actions: seat.Actions}
	shape := &game.Spec{Start: make([]float64, seat.States), Players: []game.Player{player, player}}
	return &Builder{seat: seat, view: cohort.NewView(shape, 0, seat.Information)}
}

// Add takes in a tick z = (1, x, own u, rival's u, x'), and the seat's cost in it.
func (b *Builder) Add(z []float64, cost float64) {
	var seen game.Moments
	b.view.Project(&seen, &game.Moments{Count: 1, Mean: z})
	b.seen.Merge(&seen)
	b.totalCost += cost
}

// Observe gives what the seat is shown at a tick, but for the policies, and starts again.
func (b *Builder) Observe(tick int64, state []float64) game.Observation {
	o := game.Observation{Tick: tick, State: slices.Clone(state), Seen: b.seen}
	if b.seen.Count > 0 {
		o.Action = b.seen.Mean[b.seat.Layout().Action(0, 0):][:b.seat.Actions]
		o.Cost = b.totalCost / float64(b.seen.Count)
	}
	b.seen = game.Moments{}
	b.totalCost = 0
	return o
}

// Play stores the action that a policy really plays at a state: with its
// exploration, and moved to the nearest entry of the list if there is one.
func Play(action []float64, policy *game.Policy, state []float64, list game.List, rng *rand.Rand) {
	policy.Act(action, state)
	for i := range action {
		action[i] += policy.Exploration * rng.NormFloat64()
	}
	if len(list) > 0 {
		copy(action, list[list.Nearest(action)])
	}
}
