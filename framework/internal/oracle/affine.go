package oracle

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
	"github.com/oligo-sim/oligo/framework/internal/oracle/bellman"
	"github.com/oligo-sim/oligo/framework/lq"
)

// affineSolver serves linear-quadratic games.
type affineSolver struct{}

func (affineSolver) solve(ctx context.Context, o *Oracle, market cohort.Market, opts Options) error {
	spec := market.Spec()
	o.Solution.StateBound = numeric.Number(lq.StateBound(spec))
	found, err := lq.Solve(ctx, spec, lq.Options{Starts: opts.Starts, Progress: opts.report})
	if err != nil {
		return err
	}
	o.Solution.Complete = found.Complete
	o.Solution.Search = found.Search
	for _, e := range found.Equilibria {
		law := gaussianLaw(spec, e.Policies)
		profile, err := describe(market, e.Policies, law)
		if err != nil {
			return err
		}
		profile.SpectralRadius = numeric.Number(e.SpectralRadius)
		profile.Residual = numeric.Number(e.Residual)
		for m, bound := range e.Bound {
			profile.Players[m].Bound = bound
		}
		o.add(spec, e.Policies, profile, law)
	}
	if cartel, err := lq.Cartel(spec); err == nil {
		profile, err := describe(market, cartel, gaussianLaw(spec, cartel))
		o.Solution.Cartel = &profile
		return err
	}
	return nil
}

func (affineSolver) exploitability(o *Oracle, market cohort.Market, profile []game.Policy) ([]float64, error) {
	if slices.ContainsFunc(profile, func(p game.Policy) bool { return p.Curve != nil }) {
		return bellmanSolver{}.exploitability(o, market, profile)
	}
	gains, _ := lq.Exploitability(market.Spec(), profile) // nil if a fitted policy is not finite
	return gains, nil
}

// gaussianLaw is the stationary law of an affine profile, or nil if it has none.
func gaussianLaw(spec *game.Spec, profile []game.Policy) *law {
	mean, covariance, err := lq.Stationary(spec, profile)
	if err != nil {
		return nil
	}
	l := &law{mean: mean, covariance: func(i, j int) float64 { return covariance[i*len(mean)+j] }}
	if !slices.ContainsFunc(spec.Metrics, func(m game.Metric) bool { return m.Sampled }) {
		return l
	}
	factors := factorise(spec, covariance)
	size := 600
	if len(factors) > 2 {
		size = 2048
	}
	rule := bellman.NewRule(len(factors), size)
	l.ticks = slices.Repeat(mean, len(rule.Weights))
	l.weights = rule.Weights
	for q := range rule.Weights {
		for k, factor := range factors {
			floats.AddScaled(l.ticks[q*len(mean):][:len(mean)], rule.Points[q*len(factors)+k], factor)
		}
	}
	return l
}

// factorise finds vectors fₖ with Σfₖfₖᵀ = the covariance of a tick. It is
// Cholesky's method on the columns of x and x' alone, since x fixes the actions.
func factorise(spec *game.Spec, covariance []float64) (factors [][]float64) {
	z := spec.Layout()
	for _, position := range []func(int) int{z.State, z.Next} {
		for i := range spec.Start {
			pivot := position(i)
			column := slices.Clone(covariance[pivot*z.Size():][:z.Size()])
			variance := column[pivot]
			for _, f := range factors {
				floats.AddScaled(column, -f[pivot], f)
			}
			if column[pivot] > 1e-12*math.Abs(variance) {
				floats.Scale(1/math.Sqrt(column[pivot]), column)
				factors = append(factors, column)
			}
		}
	}
	return factors
}
