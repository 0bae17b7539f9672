package lq

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
)

// boundPrecision is about what a best response within the bounds is good to.
const boundPrecision = 1e-11

// flatten lists a profile's gains and then its offsets, in natural units.
func (s *search) flatten(profile rule) matrix {
	return column(append(profile.gain.in(s.unit.gain).v, profile.offset.in(s.unit.offset).v...))
}

func (s *search) unflatten(x matrix) rule {
	gains := s.actions * s.states
	return rule{x.band(0, gains).times(s.unit.gain), x.band(gains, s.actions).times(s.unit.offset)}
}

// responses is every player's best admissible response to a profile, local to its
// own policy. It reports false if a player has none.
func (s *search) responses(profile rule) (rule, bool) {
	from, all := s.origin(profile), s.idle()
	for m, seat := range s.seats {
		if !s.active() {
			return rule{}, false
		}
		best, err := s.facing(m, profile).best(from, seat.of(profile).gain, nil)
		if err != nil {
			return rule{}, false
		}
		seat.play(all, best)
	}
	return all, true
}

// boundEquations say that a profile is its own best response. The offsets move
// the stationary law and so the gains, and the Jacobian is taken by differences.
func (s *search) boundEquations(x matrix) (matrix, operator) {
	residual := func(x matrix) matrix {
		if best, ok := s.responses(s.unflatten(x)); ok {
			return x.plus(-1, s.flatten(best))
		}
		return x.scaled(math.NaN())
	}
	r := residual(x)
	if !finite(r.v...) {
		return r, nil
	}
	return r, func(change matrix) matrix {
		h := 1e-6 * min(magnitude(x), 1)
		return residual(x.plus(h, change)).plus(-1, r).scaled(1 / h)
	}
}

// seekBound is one start of the search for equilibria at which a bound binds.
func (s *search) seekBound(start int) {
	s.allow(25) // a best response within the bounds is itself a search
	profile := s.admissibleStart(start)
	for round := range 4 {
		if round > 0 || start == 0 {
			profile = s.respondWithin(profile, 1+round, round > 1)
		}
		x, ok := newton(s.boundEquations, s.flatten(profile), boundPrecision)
		if ok {
			if profile = s.unflatten(x); s.weighBound(profile) {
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
	profile := rule{s.anchor.clone(), zeros(s.actions, 1)}
	switch {
	case start < len(s.outside):
		profile = rule{s.outside[start].gain.clone(), s.outside[start].offset.clone()}
	case start > 0:
		profile = rule{s.randomGains().clone(), randomMatrix(s.actions, 1, s.rng).times(s.unit.offset)}
	}
	for _, seat := range s.seats {
		own := seat.of(profile)
		seat.play(profile, rule{own.gain.clipped(seat.maxGain), own.offset.clipped(seat.maxOffset)})
	}
	for i := 0; i < 3*len(s.seats) && s.active(); i++ {
		c, own := s.facing(i%len(s.seats), profile), s.seats[i%len(s.seats)].of(profile).gain
		if c.stabilises(own) {
			break
		}
		own.place(0, 0, c.tame(own))
	}
	return profile
}

// respondWithin lets the players take turns at their best admissible responses.
func (s *search) respondWithin(start rule, rounds int, global bool) rule {
	var rng *rand.Rand
	if global {
		rng = s.rng
	}
	profile := rule{start.gain.clone(), start.offset.clone()}
	for i := 0; i < rounds*len(s.seats) && s.active(); i++ {
		m := i % len(s.seats)
		if best, err := s.facing(m, profile).best(s.origin(profile), s.seats[m].of(profile).gain, rng); err == nil {
			s.seats[m].play(profile, best)
		}
	}
	return profile
}

// weighBound says whether a root of the bound equations is an equilibrium, and
// keeps it if it is a new one.
func (s *search) weighBound(root rule) bool {
	profile := s.idle()
	for _, seat := range s.seats {
		own := seat.of(root)
		seat.play(profile, rule{snapped(own.gain, seat.maxGain), snapped(own.offset, seat.maxOffset)})
	}
	if slices.ContainsFunc(s.found, func(e equilibrium) bool {
		return max(apart(e.profile.gain, profile.gain, s.unit.gain), apart(e.profile.offset, profile.offset, s.unit.offset)) < 10*same
	}) {
		return true
	}
	proof, err := s.certify(profile, s.unit.rule)
	if err != nil {
		s.reject(err)
		return false
	}
	defer s.lift()()
	x := s.flatten(profile)
	_, jacobian := s.boundEquations(x)
	if jacobian == nil {
		return false
	}
	// On a bound the best responses can kink or jump, and then they have no Jacobian.
	probe := randomMatrix(x.rows, 1, fixedRand())
	probe = probe.scaled(1 / probe.norm())
	spectrum := []complex128{cmplx.NaN()}
	if slope := jacobian(probe); slope.plus(4, jacobian(probe.scaled(-0.25))).norm() <= 1e-2*max(slope.norm(), 1) {
		spectrum = responseSpectrum(jacobian, x.rows, 1e-5)
	}
	s.keep(equilibrium{proof, profile, radius(spectrum)}, gapFromOne(spectrum) < 1e-5)
	return true
}

// snapped puts on its bound what Newton's method left just beside it.
func snapped(a matrix, bound float64) matrix {
	if bound == 0 {
		return a
	}
	if len(a.v) == 1 && math.Abs(a.v[0]) > bound*(1-1e-8) {
		return column([]float64{math.Copysign(bound, a.v[0])})
	}
	return a.stretched(func(sigma float64) float64 {
		if sigma > bound*(1-1e-8) {
			return bound * inside
		}
		return sigma
	})
}
