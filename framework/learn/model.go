package learn

import (
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/lq"
)

// Dynamics estimates the step from what a seat saw, as if it played alone: the
// ridge regression of x' on (1, x, own u).
func Dynamics(seat game.Seat, seen game.Moments, penalty float64) (game.Affine, error) {
	n, d := seat.States, seat.Actions
	fit, err := Ridge(seen, Positions(1, n+d), Positions(1+n+d, n), penalty)
	if err != nil {
		return game.Affine{}, err
	}
	step := game.Affine{Drift: fit.Intercept, Covariance: fit.Covariance}
	for row := range slices.Chunk(fit.Slopes, n+d) {
		step.Transition = append(step.Transition, row[:n]...)
		step.Control = append(step.Control, row[n:]...)
	}
	return step, nil
}

// Greedy is the seat's best admissible policy from a state, if the state follows
// the given step under the seat's own action and exploration. The error wraps
// lq.ErrInfeasible if there is none.
func Greedy(seat game.Seat, step game.Affine, state []float64, exploration float64) (game.Policy, error) {
	return lq.Problem{
		Discount: seat.Discount, States: seat.States, Actions: seat.Actions, Step: step, Cost: seat.Cost,
		MaxGain: seat.MaxGain, MaxOffset: seat.MaxOffset,
	}.Greedy(state, exploration, seat.Rand)
}
