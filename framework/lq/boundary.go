package lq

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// boundPrecision is about what a best response within the bounds is good to.
const boundPrecision = 1e-11

// flatten lists a profile's gains and then its offsets, in natural units.
func (s *search) flatten(profile rule) matrix {
	return numeric.Column(append(toUnits(profile.gain, s.unit.gain).Data, toUnits(profile.offset, s.unit.offset).Data...))
}

func (s *search) unflatten(x matrix) rule {
	gains := s.actions * s.states
	return rule{fromUnits(x.Band(0, gains), s.unit.gain), fromUnits(x.Band(gains, s.actions), s.unit.offset)}
}

// boundedResponses is every player's best admissible response to a profile, local to its
// own policy. It reports false if a player has none.
func (s *search) boundedResponses(profile rule) (rule, bool) {
	from := s.referenceLaw(profile)
	all := s.zeroProfile()
	for m, seat := range s.seats {
		if !s.active() {
			return rule{}, false
		}
		best, err := s.bestResponse(m, profile, from, nil)
		if err != nil {
			return rule{}, false
		}
		seat.set(all, best)
	}
	return all, true
}

// boundEquations say that a profile is its own best response. The offsets move
// the stationary law and so the gains, and the Jacobian is taken by differences.
func (s *search) boundEquations(x matrix) (matrix, operator) {
	residual := func(x matrix) matrix {
		if best, ok := s.boundedResponses(s.unflatten(x)); ok {
			return x.Plus(-1, s.flatten(best))
		}
		return x.Scaled(math.NaN())
	}
	r := residual(x)
	if !numeric.Finite(r.Data...) {
		return r, nil
	}
	return r, func(change matrix) matrix {
		h := 1e-6 * min(magnitude(x), 1)
		return residual(x.Plus(h, change)).Plus(-1, r).Scaled(1 / h)
	}
}

// searchBoundary is one start of the search for equilibria at which a bound binds.
func (s *search) searchBoundary(start int) {
	s.allowStarts(25) // a best response within the bounds is itself a search
	profile := s.admissibleStart(start)
	for round := range 4 {
		if round > 0 || start == 0 {
			profile = s.iterateBoundedResponses(profile, 1+round, round > 1)
		}
		x, ok := newton(s.boundEquations, s.flatten(profile), boundPrecision)
		if ok {
			profile = s.unflatten(x)
			if s.verifyBoundCandidate(profile) {
				return
			}
		}
		if !s.active() {
			return
		}
	}
}

// admissibleStart clips an equilibrium of the unbounded game, or a random profile,
// and lets the players in turn restore stability if that lost it.
func (s *search) admissibleStart(start int) rule {
	profile := rule{s.stableGains.Clone(), numeric.Zeros(s.actions, 1)}
	switch {
	case start < len(s.inadmissible):
		profile = s.inadmissible[start].clone()
	case start > 0:
		profile = rule{s.randomGains().Clone(), fromUnits(randomMatrix(s.actions, 1, s.rng), s.unit.offset)}
	}
	for _, seat := range s.seats {
		own := seat.of(profile)
		seat.set(profile, rule{clipNorm(own.gain, seat.maxGain), clipNorm(own.offset, seat.maxOffset)})
	}
	for i := 0; i < 3*len(s.seats) && s.active(); i++ {
		c := s.responseProblem(i%len(s.seats), profile)
		own := s.seats[i%len(s.seats)].of(profile).gain
		if c.stabilises(own) {
			break
		}
		own.SetBlock(0, 0, c.reduceRadius(own))
	}
	return profile
}

// iterateBoundedResponses lets the players take turns at their best admissible responses.
func (s *search) iterateBoundedResponses(start rule, rounds int, global bool) rule {
	var rng *rand.Rand
	if global {
		rng = s.rng
	}
	profile := start.clone()
	for i := 0; i < rounds*len(s.seats) && s.active(); i++ {
		m := i % len(s.seats)
		if best, err := s.bestResponse(m, profile, s.referenceLaw(profile), rng); err == nil {
			s.seats[m].set(profile, best)
		}
	}
	return profile
}

// verifyBoundCandidate says whether a root of the bound equations is an equilibrium, and
// keeps it if it is a new one.
func (s *search) verifyBoundCandidate(root rule) bool {
	profile := s.zeroProfile()
	for _, seat := range s.seats {
		own := seat.of(root)
		seat.set(profile, rule{snapToBound(own.gain, seat.maxGain), snapToBound(own.offset, seat.maxOffset)})
	}
	isSame := func(e equilibrium) bool {
		gains := relativeDistance(e.profile.gain, profile.gain, s.unit.gain)
		offsets := relativeDistance(e.profile.offset, profile.offset, s.unit.offset)
		return max(gains, offsets) < 10*sameProfile
	}
	if slices.ContainsFunc(s.found, isSame) {
		return true
	}
	proof, err := s.certify(profile, s.unit.rule)
	if err != nil {
		s.noteRejection(err)
		return false
	}
	restore := s.suspendDeadline()
	defer restore()
	x := s.flatten(profile)
	_, jacobian := s.boundEquations(x)
	if jacobian == nil {
		return false
	}
	// On a bound the best responses can kink or jump, and then they have no Jacobian.
	probe := randomMatrix(x.Rows, 1, fixedRand())
	probe = probe.Scaled(1 / probe.Norm())
	spectrum := []complex128{cmplx.NaN()}
	slope := jacobian(probe)
	backwards := jacobian(probe.Scaled(-0.25))
	if slope.Plus(4, backwards).Norm() <= 1e-2*max(slope.Norm(), 1) {
		spectrum = responseSpectrum(jacobian, x.Rows, 1e-5)
	}
	s.addEquilibrium(equilibrium{proof, profile, numeric.SpectralRadius(spectrum)}, gapFromOne(spectrum) < 1e-5)
	return true
}

// snapToBound puts on its bound what Newton's method left just beside it.
func snapToBound(a matrix, bound float64) matrix {
	if bound == 0 {
		return a
	}
	if len(a.Data) == 1 && math.Abs(a.Data[0]) > bound*(1-1e-8) {
		return numeric.Column([]float64{math.Copysign(bound, a.Data[0])})
	}
	return mapSingularValues(a, func(sigma float64) float64 {
		if sigma > bound*(1-1e-8) {
			return bound * justInside
		}
		return sigma
	})
}
