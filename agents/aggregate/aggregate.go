// Package aggregate is the learner of Chu, Gao and Zhang (arXiv:2608.08268) for
// a market that publishes the sum U of all actions. It is ils with another estimate.
package aggregate

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/oligo-sim/oligo/agents/internal/epochs"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/learn"
)

// Plugin is the agent named "aggregate".
var Plugin = game.DefineAgent("aggregate", "Like ils, but it sees the sum of all actions and models its rivals' share",
	epochs.Defaults, build).Needing(game.Aggregate).WithSchedule(epochs.GrowthKey, epochs.DecayKey)

func build(seat game.Seat, p epochs.Params) (game.Agent, error) {
	if err := epochs.CheckCost(seat); err != nil {
		return nil, err
	}
	if !seat.Pooled {
		return nil, game.Refuse("", "aggregate needs a state that depends only on the sum of the actions, "+
			"and here the players' actions act differently; seat ils instead")
	}
	return epochs.New(seat, p, estimate)
}

// estimate fits the true step and the rivals' joint policy,
//
//	x' = a + A·x + B·U + ω,   U − u = c + C·x + v,
//
// and composes the step that the seat faces:
//
//	x' = (a + Bc) + (A + BC)·x + B·u + (ω + Bv)
func estimate(seat game.Seat, seen game.Moments, penalty float64) (game.Affine, error) {
	n, d := seat.States, seat.Actions
	z := seat.Layout()
	state, total := learn.Positions(z.State(0), n), learn.Positions(seat.Total(0), d)
	market, err := learn.Ridge(seen, slices.Concat(state, total), learn.Positions(z.Next(0), n), penalty)
	if err != nil {
		return game.Affine{}, err
	}
	// Ridge is linear in its outputs, so the fit of U − u is the fit of (U, u) times (I, −I).
	actions, err := learn.Ridge(seen, state, slices.Concat(total, learn.Positions(z.Action(0, 0), d)), penalty)
	if err != nil {
		return game.Affine{}, err
	}
	slopes := mat.NewDense(n, n+d, market.Slopes)
	control := mat.DenseCopyOf(slopes.Slice(0, n, n, n+d))
	var negated, effect, drift, transition, spread, covariance mat.Dense
	negated.Scale(-1, control)
	effect.Augment(control, &negated)
	drift.Mul(&effect, mat.NewDense(2*d, 1, actions.Intercept))
	drift.Add(&drift, mat.NewDense(n, 1, market.Intercept))
	transition.Mul(&effect, mat.NewDense(2*d, n, actions.Slopes))
	transition.Add(&transition, slopes.Slice(0, n, 0, n))
	spread.Mul(&effect, mat.NewDense(2*d, 2*d, actions.Covariance))
	covariance.Mul(&spread, effect.T())
	covariance.Add(&covariance, mat.NewDense(n, n, market.Covariance))
	return game.Affine{
		Drift: drift.RawMatrix().Data, Transition: transition.RawMatrix().Data,
		Control: control.RawMatrix().Data, Covariance: covariance.RawMatrix().Data,
	}, nil
}
