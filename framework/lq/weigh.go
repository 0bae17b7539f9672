package lq

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"
)

// polish runs Newton's method from some gains and weighs the root, if it reaches one.
func (s *search) polish(gain matrix) (matrix, bool) {
	x, ok := newton(s.gainEquations(s.rho), gain.in(s.unit.gain), exact)
	gain = tidy(x).times(s.unit.gain)
	if ok && !s.known(gain) {
		s.weigh(gain)
	}
	return gain, ok
}

func (s *search) known(gain matrix) bool { return s.near(gain, same) }

func (s *search) near(gain matrix, distance float64) bool {
	return slices.ContainsFunc(s.roots, func(root matrix) bool { return apart(root, gain, s.unit.gain) < distance })
}

var errOffsets = errors.New("the players' offsets chase each other without end: no offsets are best responses to one another")

// weigh adds the offsets to a root, and keeps the profile if its certificate holds.
func (s *search) weigh(gain matrix) {
	defer s.lift()()
	c := s.couple(gain, s.rho)
	if c == nil {
		return
	}
	x, ok := newton(c.offsetEquations, zeros(s.actions, 1), exact)
	profile := rule{gain, tidy(x).times(s.unit.offset)}
	proof, err := s.certify(profile, s.unit.rule)
	if !ok && c.convex {
		err = errOffsets
	}
	_, offsetJacobian := c.offsetEquations(x)
	if err != nil {
		if !ok || errors.Is(err, errInadmissible) {
			s.outside = append(s.outside, profile)
		}
		// Singular equations have other offsets, which might be admissible.
		settled := !c.convex || errors.Is(err, errInadmissible) && gapFromOne(responseSpectrum(offsetJacobian, s.actions, 1e-13)) > 1e-7
		if s.doubt = s.doubt || !settled; settled || !ok {
			s.roots = append(s.roots, gain)
		}
		s.reject(err)
		return
	}
	// The gains do not respond to the offsets, so the Jacobian is block triangular.
	gains, offsets := responseSpectrum(c.gainJacobian, len(gain.v), 1e-13), responseSpectrum(offsetJacobian, s.actions, 1e-13)
	gap := gapFromOne(gains)
	blur := min(max(10*c.miss(gain), rounding)/gap, 1e-3) // how well the root's place is known
	if s.mirage(c, gain, gap) || s.near(gain, blur) {
		s.doubt = true
		return
	}
	s.roots = append(s.roots, gain)
	e := equilibrium{proof, profile, max(radius(gains), radius(offsets))}
	if len(s.seats) == 1 {
		e.radius = 0 // rather than its rounding error
	}
	if gapFromOne(offsets) < 1e-9 {
		e.radius = max(e.radius, 1)
		defer func() { s.continuum = true }()
	}
	s.keep(e, gap < max(1e-9, 1e6*c.miss(gain)) && c.miss(gain) <= rounding || proof.flat)
}

// rounding is the largest relative residual that rounding error alone explains.
const rounding = 1e-13

// mirage says that gains with a small residual are not near any root. Players who
// push against each other ever harder come ever nearer to their best responses,
// and so do players whose actions are nearly free, wherever they start. The
// distance to a root is about the residual over the gap.
func (s *search) mirage(c *coupled, gain matrix, gap float64) bool {
	size := gain.in(s.unit.gain).largest() / max(s.anchor.in(s.unit.gain).largest(), 1)
	if size > 30 { // out here the Jacobian can be far nearer to singular than its eigenvalues show
		gap = min(gap, leastStretch(c.gainJacobian, len(gain.v)))
	}
	return !finite(gap) || size > 1e3 && gap < 1e-6 || c.miss(gain) > max(1e-5*gap, rounding)
}

// gapFromOne is how near the best responses' Jacobian comes to an eigenvalue of 1.
func gapFromOne(spectrum []complex128) float64 {
	gap := math.Inf(1)
	for _, v := range spectrum {
		gap = min(gap, cmplx.Abs(v-1))
	}
	return gap
}

func (s *search) reject(err error) {
	if s.rejection == nil {
		s.rejection = err
	}
}

// keep lists an equilibrium. Of those that are not isolated it lists only the
// first, or a continuum would yield one for every start.
func (s *search) keep(e equilibrium, degenerate bool) {
	if degenerate {
		if s.continuum {
			return
		}
		s.continuum, e.radius = true, max(e.radius, 1)
	}
	s.found = append(s.found, e)
}
