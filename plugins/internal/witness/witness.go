// Package witness builds an agent's observations from single ticks, for the
// tools that play an agent without the kernel.
package witness

import (
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
)

// Witness sums up what a seat has seen since it last decided.
type Witness struct {
	Seat game.Seat
	seen game.Moments
	tick []float64
}

// Add takes in a tick of a game in which the seat comes first, and has one rival.
func (w *Witness) Add(state, own, rival, next []float64) {
	z := append(append(append(append(w.tick[:0], 1), state...), own...), next...)
	if w.Seat.Information >= game.Aggregate {
		for i := range own {
			z = append(z, own[i]+rival[i])
		}
	}
	if w.Seat.Information == game.Full {
		z = append(append(z, own...), rival...)
	}
	w.tick = z
	w.seen.Merge(&game.Moments{Count: 1, Mean: z})
}

// Observe gives what the seat is shown at a tick, but for the policies, and starts again.
func (w *Witness) Observe(tick int64, state []float64) game.Observation {
	o := game.Observation{Tick: tick, State: slices.Clone(state), Seen: w.seen}
	if o.Seen.Count > 0 {
		o.Action, o.Cost = o.Seen.Mean[1+w.Seat.States:][:w.Seat.Actions], w.Seat.Cost.Mean(o.Seen)
	}
	w.seen = game.Moments{}
	return o
}
