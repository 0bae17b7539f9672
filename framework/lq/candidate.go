package lq

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// findRoot runs Newton's method from some gains and verifies the root, if it reaches one.
func (s *search) findRoot(gain matrix) (matrix, bool) {
	x, ok := newton(s.gainEquations(s.rho), toUnits(gain, s.unit.gain), newtonTolerance)
	gain = fromUnits(zeroRoundoff(x), s.unit.gain)
	if ok && !s.isKnownRoot(gain) {
		s.verifyCandidate(gain)
	}
	return gain, ok
}

func (s *search) isKnownRoot(gain matrix) bool { return s.hasRootWithin(gain, sameProfile) }

func (s *search) hasRootWithin(gain matrix, distance float64) bool {
	return slices.ContainsFunc(s.roots, func(root matrix) bool { return relativeDistance(root, gain, s.unit.gain) < distance })
}

var errOffsets = errors.New("the players' offsets chase each other without end: no offsets are best responses to one another")

// verifyCandidate adds the offsets to a root, and keeps the profile if its certificate holds.
func (s *search) verifyCandidate(gain matrix) {
	restore := s.suspendDeadline()
	defer restore()
	c := s.coupledAt(gain, s.rho)
	if c == nil {
		return
	}
	x, hasOffsets := newton(c.offsetEquations, numeric.Zeros(s.actions, 1), newtonTolerance)
	profile := rule{gain, fromUnits(zeroRoundoff(x), s.unit.offset)}
	proof, err := s.certify(profile, s.unit.rule)
	if !hasOffsets && c.convex {
		err = errOffsets
	}
	_, offsetJacobian := c.offsetEquations(x)
	if err == nil {
		s.acceptRoot(c, equilibrium{certificate: proof, profile: profile}, offsetJacobian)
		return
	}
	beyondBounds := errors.Is(err, errInadmissible)
	if !hasOffsets || beyondBounds {
		s.inadmissible = append(s.inadmissible, profile)
	}
	ruledOut := !c.convex
	if c.convex && beyondBounds {
		// Singular equations have other offsets, which might be admissible.
		ruledOut = gapFromOne(responseSpectrum(offsetJacobian, s.actions, roundingResidual)) > 1e-7
	}
	s.unresolved = s.unresolved || !ruledOut
	if ruledOut || !hasOffsets {
		s.roots = append(s.roots, gain)
	}
	s.noteRejection(err)
}

// acceptRoot lists a certified profile with its spectral radius, unless the root
// is spurious or cannot be told from a known one.
func (s *search) acceptRoot(c *coupled, e equilibrium, offsetJacobian operator) {
	gain := e.profile.gain
	// The gains do not respond to the offsets, so the Jacobian is block triangular.
	gains := responseSpectrum(c.gainJacobian, len(gain.Data), roundingResidual)
	offsets := responseSpectrum(offsetJacobian, s.actions, roundingResidual)
	gap := gapFromOne(gains)
	residual := c.residual(gain)
	uncertainty := min(max(10*residual, roundingResidual)/gap, 1e-3) // of the root's place
	if s.isSpuriousRoot(c, gain, gap) || s.hasRootWithin(gain, uncertainty) {
		s.unresolved = true
		return
	}
	s.roots = append(s.roots, gain)
	if len(s.seats) > 1 { // a lone player's is 0, but for rounding
		e.radius = max(numeric.SpectralRadius(gains), numeric.SpectralRadius(offsets))
	}
	freeGains := gap < max(1e-9, 1e6*residual) && residual <= roundingResidual
	freeOffsets := gapFromOne(offsets) < 1e-9
	if freeOffsets {
		e.radius = max(e.radius, 1)
	}
	s.addEquilibrium(e, freeGains || e.indifferent)
	s.continuum = s.continuum || freeOffsets
}

// roundingResidual is the largest relative residual that rounding error alone explains.
const roundingResidual = 1e-13

// isSpuriousRoot says that gains with a small residual are not near any root. Players who
// push against each other ever harder come ever nearer to their best responses,
// and so do players whose actions are nearly free, wherever they start. The
// distance to a root is about the residual over the gap.
func (s *search) isSpuriousRoot(c *coupled, gain matrix, gap float64) bool {
	size := toUnits(gain, s.unit.gain).MaxAbs() / max(toUnits(s.stableGains, s.unit.gain).MaxAbs(), 1)
	if size > 30 { // out here the Jacobian can be far nearer to singular than its eigenvalues show
		gap = min(gap, minSingularValue(c.gainJacobian, len(gain.Data)))
	}
	atInfinity := size > 1e3 && gap < 1e-6
	farFromRoot := c.residual(gain) > max(1e-5*gap, roundingResidual)
	return !numeric.Finite(gap) || atInfinity || farFromRoot
}

// gapFromOne is how near the best responses' Jacobian comes to an eigenvalue of 1.
func gapFromOne(spectrum []complex128) float64 {
	gap := math.Inf(1)
	for _, v := range spectrum {
		gap = min(gap, cmplx.Abs(v-1))
	}
	return gap
}

func (s *search) noteRejection(err error) {
	if s.rejection == nil {
		s.rejection = err
	}
}

// addEquilibrium lists an equilibrium. Of those that are not isolated it lists only the
// first, or a continuum would yield one for every start.
func (s *search) addEquilibrium(e equilibrium, degenerate bool) {
	if degenerate {
		if s.continuum {
			return
		}
		s.continuum = true
		e.radius = max(e.radius, 1)
	}
	s.found = append(s.found, e)
}
