package oracle

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/bellman"
	"github.com/oligo-sim/oligo/framework/internal/results"
)

func (o *Oracle) solveNonlinear(ctx context.Context, market cohort.Market) error {
	e, err := bellman.Solve(ctx, market)
	if unsolved(err) {
		o.Solution.Search = err.Error()
	} else if err != nil {
		return err
	} else {
		profile, law, err := describeCurves(ctx, market, &e.Solution)
		if err != nil {
			return err
		}
		knots := e.Policies[0].Curve.State
		o.Solution.Search = fmt.Sprintf("the coupled Bellman equations were solved for states from %.6g to %.6g; that method finds one equilibrium",
			knots[0], knots[len(knots)-1])
		profile.SpectralRadius, o.RunUp = results.Number(e.SpectralRadius), e.RunUp
		o.add(market.Spec(), e.Policies, profile, law)
	}
	cartel, err := bellman.Cartel(ctx, market)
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

func describeCurves(ctx context.Context, market cohort.Market, s *bellman.Solution) (results.Profile, *law, error) {
	stationary, err := bellman.Stationary(ctx, market, s.Policies)
	if err != nil {
		return results.Profile{}, nil, err
	}
	var l *law
	if stationary != nil {
		l = discreteLaw(stationary.Ticks, stationary.Weights)
	}
	profile, err := describe(market, s.Policies, l)
	profile.Residual = results.Number(s.Residual)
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
