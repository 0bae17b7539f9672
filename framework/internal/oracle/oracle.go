// Package oracle is all that the program knows of a market's equilibria. It
// answers from package lq for an affine market, and from package bellman for any other.
package oracle

import (
	"context"
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
	"github.com/oligo-sim/oligo/framework/internal/oracle/bellman"
	"github.com/oligo-sim/oligo/framework/lq"
)

// Options steer the search for equilibria.
type Options struct {
	// Starts is as in [lq.Options].
	Starts int
	// Progress, if set, hears how far the search has come. It can end before done reaches total.
	Progress func(done, total int)
}

func (o Options) report(share float64) {
	if o.Progress != nil {
		o.Progress(int(1000*share), 1000)
	}
}

// Oracle is a solved market. It never changes, so workers may share it.
type Oracle struct {
	// Solution lacks only its Name and its Exponent, for which see [Predict].
	Solution Solution
	// Equilibria are in the order of Solution.Equilibria.
	Equilibria []Equilibrium
	// RunUp is the number of ticks in which two paths under the equilibrium come a
	// million times closer. It is 0 for an affine market, or if they do not.
	RunUp int64

	broken bool
}

// Equilibrium is a feedback Nash equilibrium.
type Equilibrium struct {
	Policies []game.Policy
	// Mean and Covariance are the state's under its stationary law, or nil if it has none.
	Mean, Covariance []float64
}

// New solves a market. It fails only if the market's calls do, or ctx ends. Where
// it has no equilibrium to give, Solution.Search says why.
func New(ctx context.Context, market cohort.Market, opts Options) (*Oracle, error) {
	spec := market.Spec()
	o := blank(spec)
	var err error
	if spec.Affine != nil {
		err = o.solveAffine(ctx, market, opts)
	} else {
		err = o.solveNonlinear(ctx, market, opts)
	}
	if err != nil {
		return nil, err
	}
	o.Solution.Warnings = o.warnings(spec)
	return o, nil
}

func blank(spec *game.Spec) *Oracle {
	o := &Oracle{Solution: Solution{
		Zeta: numeric.Undefined, Exponent: numeric.Undefined, StateBound: numeric.Undefined,
		Conditions: append([]game.Condition{}, spec.Conditions...), Equilibria: []Profile{},
	}}
	if spec.Contraction > 0 {
		o.Solution.Zeta = numeric.Number(spec.Contraction)
	}
	return o
}

// Exploitability is what each seat would save a tick by its best response to the
// others, starting from the profile's stationary law:
//
//	(1 − ρ)(J(own) − J(best response))
//
// Exploration is ignored. An entry is NaN where that is undefined, or the market
// is one that no method covers. An error comes only from the market's calls.
func Exploitability(market cohort.Market, o *Oracle, profile []game.Policy) ([]float64, error) {
	spec := market.Spec()
	undefined := slices.Repeat([]float64{math.NaN()}, len(spec.Players))
	if spec.Affine != nil && !slices.ContainsFunc(profile, func(p game.Policy) bool { return p.Curve != nil }) {
		if gains, err := lq.Exploitability(spec, profile); err == nil {
			return gains, nil
		}
		return undefined, nil
	}
	if o.broken {
		return undefined, nil
	}
	gains, err := bellman.Exploitability(market, profile, o.usualStates(spec))
	if unsolved(err) {
		return undefined, nil
	}
	return gains, err
}

// usualStates is where a scalar state spends its time at the first equilibrium, or else where it starts.
func (o *Oracle) usualStates(spec *game.Spec) bellman.Range {
	if len(o.Equilibria) == 0 || o.Equilibria[0].Mean == nil {
		return bellman.Range{Low: spec.Start[0], High: spec.Start[0]}
	}
	mean, reach := o.Equilibria[0].Mean[0], 8*math.Sqrt(o.Equilibria[0].Covariance[0])
	return bellman.Range{Low: mean - reach, High: mean + reach}
}
