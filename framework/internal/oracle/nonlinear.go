package oracle

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
	"github.com/oligo-sim/oligo/framework/internal/oracle/bellman"
)

// maxNumbers limits the states, actions and shocks that one solution sends to the market.
const maxNumbers = 1_000_000_000

// metered is a market that reports how much of a limit on work is spent, and ends the search there.
type metered struct {
	cohort.Market
	spent, limit int
	report       func(share float64)
}

func (m *metered) Step(next, states, actions, shocks []float64) error {
	if m.spent += len(states) + len(actions) + len(shocks); m.spent > m.limit {
		return bellman.Unsolved("the search reached its limit on work")
	}
	m.report(float64(m.spent) / float64(m.limit))
	return m.Market.Step(next, states, actions, shocks)
}

func (o *Oracle) solveNonlinear(ctx context.Context, market cohort.Market, opts Options) error {
	e, err := bellman.Solve(ctx, &metered{market, 0, maxNumbers, func(share float64) { opts.report(share / 2) }})
	if unsolved(err) {
		o.Solution.Search = fmt.Sprintf("No equilibrium was found: %v.", err)
	} else if err != nil {
		return err
	} else {
		profile, law, err := describeCurves(ctx, market, &e.Solution)
		if err != nil {
			return err
		}
		knots := e.Policies[0].Curve.State
		o.Solution.Search = fmt.Sprintf("The coupled Bellman equations were solved for states from %.6g to %.6g. That method finds one equilibrium.",
			knots[0], knots[len(knots)-1])
		profile.SpectralRadius, o.RunUp = numeric.Number(e.SpectralRadius), e.RunUp
		o.add(market.Spec(), e.Policies, profile, law)
	}
	cartel, err := bellman.Cartel(ctx, &metered{market, 0, maxNumbers, func(share float64) { opts.report((1 + share) / 2) }})
	if unsolved(err) {
		return nil
	} else if err != nil {
		return err
	}
	profile, _, err := describeCurves(ctx, market, cartel)
	o.Solution.Cartel = &profile
	return err
}

// unsolved tells the lack of an answer from a failure.
func unsolved(err error) bool { return errors.As(err, new(bellman.Unsolved)) }

func describeCurves(ctx context.Context, market cohort.Market, s *bellman.Solution) (Profile, *law, error) {
	stationary, err := bellman.Stationary(ctx, market, s.Policies)
	if err != nil {
		return Profile{}, nil, err
	}
	var l *law
	if stationary != nil {
		l = discreteLaw(stationary.Ticks, stationary.Weights)
	}
	profile, err := describe(market, s.Policies, l)
	profile.Residual = numeric.Number(s.Residual)
	return profile, l, err
}

func discreteLaw(ticks, weights []float64) *law {
	size := len(ticks) / len(weights)
	mean := make([]float64, size)
	for q, z := range slices.Collect(slices.Chunk(ticks, size)) {
		floats.AddScaled(mean, weights[q], z)
	}
	mean[game.One] = 1
	return &law{mean: mean, ticks: ticks, weights: weights, covariance: func(i, j int) float64 {
		sum := 0.0
		for q, weight := range weights {
			sum += weight * (ticks[q*size+i] - mean[i]) * (ticks[q*size+j] - mean[j])
		}
		if i == j {
			return max(sum, 0)
		}
		return sum
	}}
}
