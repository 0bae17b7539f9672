// Package oracle is all that the program knows of a market's equilibria. It
// picks a solver for the kind of game: package lq's for an affine market, and
// package bellman's for any other.
package oracle

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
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

	solver solver
}

// solver is the method for one kind of game. Its market is passed to each call,
// since every worker has its own. An error is the market's or the context's.
type solver interface {
	// solve fills in the oracle's equilibria and cartel, or says why there are none.
	solve(ctx context.Context, o *Oracle, market cohort.Market, opts Options) error
	// exploitability is as in [Oracle.Exploitability], or nil where no seat's is defined.
	exploitability(o *Oracle, market cohort.Market, profile []game.Policy) ([]float64, error)
}

func solverFor(spec *game.Spec) solver {
	if spec.Affine != nil {
		return affineSolver{}
	}
	return bellmanSolver{}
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
	o.solver = solverFor(spec)
	if err := o.solver.solve(ctx, o, market, opts); err != nil {
		return nil, err
	}
	o.Solution.Warnings = o.warnings(spec)
	return o, nil
}

// Broken stands for the oracle of a market that broke down while it was being
// solved. The search tries states and actions that a run may never meet, so the
// market can still be played.
func Broken(spec *game.Spec, cause error) *Oracle {
	o := blank(spec)
	o.Solution.Search = fmt.Sprintf("No equilibrium was found, since the market failed at a point that the search tried: %v.", cause)
	o.Solution.Warnings = []string{o.Solution.Search + " Runs are not scored."}
	return o
}

// blank is an oracle that knows nothing, and has no solver.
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
func (o *Oracle) Exploitability(market cohort.Market, profile []game.Policy) (gains []float64, err error) {
	if o.solver != nil {
		gains, err = o.solver.exploitability(o, market, profile)
	}
	if gains == nil {
		gains = slices.Repeat([]float64{math.NaN()}, len(profile))
	}
	return gains, err
}

// Exploitability calls the method of that name.
func Exploitability(market cohort.Market, o *Oracle, profile []game.Policy) ([]float64, error) {
	return o.Exploitability(market, profile)
}
