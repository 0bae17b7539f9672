package oracle

import (
	"context"
	"errors"
	"fmt"
	"math"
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
	m.spent += len(states) + len(actions) + len(shocks)
	if m.spent > m.limit {
		return bellman.Unsolved("the search reached its limit on work")
	}
	m.report(float64(m.spent) / float64(m.limit))
	return m.Market.Step(next, states, actions, shocks)
}

// bellmanSolver serves markets with a scalar state whose step is not affine.
type bellmanSolver struct{}

func (s bellmanSolver) solve(ctx context.Context, o *Oracle, market cohort.Market, opts Options) error {
	meter := func(done float64) *metered {
		return &metered{Market: market, limit: maxNumbers, report: func(share float64) { opts.report(done + share/2) }}
	}
	e, err := bellman.Solve(ctx, meter(0))
	switch {
	case unsolved(err):
		o.Solution.Search = fmt.Sprintf("No equilibrium was found: %v.", err)
	case err != nil:
		return err
	default:
		if err := s.add(ctx, o, market, e); err != nil {
			return err
		}
	}
	cartel, err := bellman.Cartel(ctx, meter(0.5))
	if unsolved(err) {
		return nil
	}
	if err != nil {
		return err
	}
	profile, _, err := describeCurves(ctx, market, cartel)
	o.Solution.Cartel = &profile
	return err
}

func (bellmanSolver) add(ctx context.Context, o *Oracle, market cohort.Market, e *bellman.Equilibrium) error {
	profile, law, err := describeCurves(ctx, market, &e.Solution)
	if err != nil {
		return err
	}
	knots := e.Policies[0].Curve.State
	o.Solution.Search = fmt.Sprintf("The coupled Bellman equations were solved for states from %.6g to %.6g. That method finds one equilibrium.",
		knots[0], knots[len(knots)-1])
	o.RunUp = e.RunUp
	profile.SpectralRadius = numeric.Number(e.SpectralRadius)
	o.add(market.Spec(), e.Policies, profile, law)
	return nil
}

func (bellmanSolver) exploitability(o *Oracle, market cohort.Market, profile []game.Policy) ([]float64, error) {
	gains, err := bellman.Exploitability(market, profile, o.usualStates(market.Spec()))
	if unsolved(err) {
		return nil, nil
	}
	return gains, err
}

// usualStates is where a scalar state spends its time at the first equilibrium, or else where it starts.
func (o *Oracle) usualStates(spec *game.Spec) bellman.Range {
	if len(o.Equilibria) == 0 || o.Equilibria[0].Mean == nil {
		return bellman.Range{Low: spec.Start[0], High: spec.Start[0]}
	}
	mean := o.Equilibria[0].Mean[0]
	reach := 8 * math.Sqrt(o.Equilibria[0].Covariance[0])
	return bellman.Range{Low: mean - reach, High: mean + reach}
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
