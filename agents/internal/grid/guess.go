package grid

import (
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
)

// CanGuess says whether the seat is told enough of its cost for [GuessActions].
func CanGuess(seat game.Seat) bool { return len(seat.Cost) > 0 || !seat.HiddenCost }

// GuessActions spans each action from 0 to twice what would be best for one tick
// if the state stood still, or from −1 to 1 where that is 0; within the bound on offsets.
func GuessActions(seat game.Seat, state []float64) (low, high []float64) {
	z := slices.Concat([]float64{1}, state, make([]float64, seat.Actions), state)
	for i := range seat.Actions {
		cost := func(u float64) float64 {
			z[1+len(state)+i] = u
			return seat.Cost.At(z)
		}
		up, down := cost(1), cost(-1)
		curvature := up + down - 2*cost(0)
		from, to := -1.0, 1.0
		if curvature > 0 && up != down {
			twice := (down - up) / curvature
			from, to = min(0, twice), max(0, twice)
		}
		if seat.MaxOffset > 0 {
			from, to = max(from, -seat.MaxOffset), min(to, seat.MaxOffset)
		}
		low = append(low, from)
		high = append(high, to)
	}
	return low, high
}
