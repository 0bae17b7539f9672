package lq

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
)

const (
	// sameProfile is the relative distance within which two profiles count as one.
	sameProfile = 1e-6
	// newtonTolerance is the relative residual at which Newton's method has nothing left to do.
	newtonTolerance = 1e-14
	// maxEquilibria ends a search. M players can have 2^M − 1 with a scalar state.
	maxEquilibria = 1024
	// usualStarts serves a small game.
	usualStarts = 48
)

// search is the state of one call of [Solve].
type search struct {
	*model
	budget
	contraction float64
	unit        units
	effects     []actionEffect
	rng         *rand.Rand
	stableGains matrix

	roots        []matrix // of the gains' equations, whether or not they are equilibria
	inadmissible []rule   // would be equilibria, but for the bounds
	found        []equilibrium
	continuum    bool  // some equilibrium is not isolated
	unresolved   bool  // some root could be neither accepted nor ruled out
	rejection    error // why the first root that is no equilibrium is none
}

type equilibrium struct {
	certificate
	profile rule
	radius  float64
}

func (e equilibrium) isStable() bool { return e.radius < 1 }

func (e equilibrium) binds() bool { return slices.Contains(e.bound, true) }

func newSearch(ctx context.Context, g *model, opts Options) *search {
	return &search{model: g, budget: newBudget(ctx, g, opts), unit: g.naturalUnits(), effects: g.actionEffects(), rng: fixedRand()}
}

func (s *search) isContraction() bool { return s.contraction > 0 && s.contraction < 1 }

func (s *search) hasBounds() bool {
	return slices.ContainsFunc(s.seats, func(p seat) bool { return p.maxGain > 0 || p.maxOffset > 0 })
}

// shouldStop says whether there is no point in going on.
func (s *search) shouldStop() bool {
	oneIsEnough := s.opts.First || s.isContraction()
	return s.ctx.Err() != nil || len(s.found) >= maxEquilibria || len(s.found) > 0 && oneIsEnough
}

// run searches, and gives [Solution.Complete] and [Solution.Search].
func (s *search) run() (bool, string) {
	if s.opts.Starts == 0 && 60*s.evaluationWork > maxWork {
		return false, "The game is too large to solve within the limit on work. " + liftLimit
	}
	var stable bool
	s.stableGains, stable = s.stabilisingGains()
	if !stable {
		return s.explainInstability()
	}
	if len(s.seats) == 1 {
		if complete, summary := s.solveOnePlayer(); summary != "" {
			return complete, summary
		}
	}
	enumerated := !s.isContraction() && s.enumerate()
	starts := cmp.Or(s.opts.Starts, usualStarts)
	free, binding := starts, 0
	if enumerated || len(s.seats) == 1 {
		free = 0
	}
	if s.hasBounds() {
		binding = starts/6 + 1
	}
	s.planned = free + binding
	s.runStarts(free, s.searchInterior, func() int { return len(s.found) + len(s.inadmissible) })
	s.runStarts(binding, s.searchBoundary, func() int { return len(s.found) })
	omitted := s.dropUnstableBound()
	complete, summary := s.summary(enumerated)
	if omitted > 0 {
		summary += fmt.Sprintf(" It leaves out unstable profiles that only a bound holds in place (%d found).", omitted)
	}
	return complete, summary
}

// dropUnstableBound drops the unstable equilibria at which a bound binds, if there is a stable
// one at which none does, and counts them. No learner settles on them, and they
// are equilibria only from their own stationary law.
func (s *search) dropUnstableBound() int {
	all := len(s.found)
	if slices.ContainsFunc(s.found, func(e equilibrium) bool { return e.isStable() && !e.binds() }) {
		s.found = slices.DeleteFunc(s.found, func(e equilibrium) bool { return e.radius >= 1 && e.binds() })
	}
	return all - len(s.found)
}

// runStarts makes about the usual number of starts. finds counts what they have to show.
func (s *search) runStarts(usual int, seek func(start int), finds func() int) {
	t := tally{usual: usual, finds: finds()}
	for usual > 0 && s.wantsStart(t) && !s.shouldStop() {
		before := s.work
		s.allowStarts(1)
		seek(t.made)
		t.made++
		t.work += s.work - before
		if found := finds(); found > t.finds {
			t.finds, t.lastFind = found, t.made
		}
		s.done++
		s.report()
	}
}

// solveOnePlayer solves a game of one player. Its summary is empty if a bound may bind.
func (s *search) solveOnePlayer() (bool, string) {
	best, err := s.responseProblem(0, s.zeroProfile()).optimum(s.stableGains)
	if err == nil {
		s.findRoot(best.gain)
		err = s.rejection
	}
	switch {
	case len(s.found) > 0 && s.continuum:
		return false, "The one player is indifferent between many policies, and one of them is listed."
	case len(s.found) > 0:
		return true, "There is one player, and its best policy is unique."
	case s.hasBounds():
		return false, ""
	}
	return errors.Is(err, errConcave), explainOnePlayer(err)
}
