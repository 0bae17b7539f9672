package lq

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
)

// Options steer [Solve]. The zero value serves.
type Options struct {
	// Starts is how many profiles the search starts from, where the equilibria
	// cannot be enumerated. 0 lets the game's size decide, and limits the total work.
	Starts int
	// First stops the search at the first equilibrium that it finds.
	First bool
	// Progress, if set, hears from time to time what share of the search is done,
	// on Solve's goroutine. The search can end before the share reaches 1.
	Progress func(share float64)
}

// Solution is the result of a search for equilibria.
type Solution struct {
	// Equilibria lists the locally stable ones first, and within each kind by
	// falling gains, entry by entry.
	Equilibria []Equilibrium
	// Complete says that the game is proved to have no others.
	Complete bool
	// Search says in plain words how that is known, or how far the search went,
	// and why there is no equilibrium if the list is empty.
	Search string
}

// Equilibrium is a feedback Nash equilibrium that has passed its certificate.
type Equilibrium struct {
	// Policies has one entry a seat, with its gain filled in.
	Policies []game.Policy
	// SpectralRadius is that of the best responses' Jacobian, in gains and offsets
	// together. Below 1, best responses that start nearby converge. It is NaN
	// where a bound leaves them without a Jacobian.
	SpectralRadius float64
	// Residual is the largest relative change that a player's optimality
	// conditions still ask of its policy.
	Residual float64
	// Bound says for each seat whether a bound binds.
	Bound []bool
}

// Solve finds the equilibria of an affine game: the profiles that stabilise the
// state under the discount, and in which each policy is its seat's [BestResponse].
//
// A spec.Contraction that is below an equilibrium's spectral radius is false, and is ignored.
//
// To find none is not an error. The result depends only on spec and opts, since
// the search is limited by a count of its work; ctx can only cancel it.
func Solve(ctx context.Context, spec *game.Spec, opts Options) (Solution, error) {
	g, err := newModel(spec)
	if err != nil {
		return Solution{}, err
	}
	if opts.Starts < 0 {
		return Solution{}, fmt.Errorf("the number of starts is %d; give at least 1, or 0 for the default", opts.Starts)
	}
	s := newSearch(ctx, g, opts)
	s.contraction = spec.Contraction
	complete, summary := s.run()
	refutes := func(e equilibrium) bool { return e.radius > s.contraction+1e-3 }
	if s.isContraction() && slices.ContainsFunc(s.found, refutes) {
		s = newSearch(ctx, g, opts)
		complete, summary = s.run()
	}
	if err := ctx.Err(); err != nil {
		return Solution{}, err
	}
	if len(s.found) == 0 && !slices.ContainsFunc(s.effects, func(u actionEffect) bool { return factorise(u.own).convex }) {
		summary += " Players minimise: if the costs given are payoffs, change their signs."
	}
	slices.SortStableFunc(s.found, s.compare)
	solution := Solution{Complete: complete, Search: summary}
	for _, e := range s.found {
		solution.Equilibria = append(solution.Equilibria, Equilibrium{g.policies(e.profile), e.radius, e.residual, e.bound})
	}
	return solution, nil
}

// compare passes over entries that differ only by rounding, as symmetry makes them.
func (s *search) compare(a, b equilibrium) int {
	switch {
	case a.isStable() && !b.isStable():
		return -1
	case b.isStable() && !a.isStable():
		return 1
	}
	x, y := s.flatten(a.profile), s.flatten(b.profile)
	for i := range x.Data {
		if math.Abs(x.Data[i]-y.Data[i]) > 1e-9*max(math.Abs(x.Data[i]), 1) {
			return cmp.Compare(y.Data[i], x.Data[i])
		}
	}
	return 0
}
