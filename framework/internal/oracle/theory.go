package oracle

import (
	"fmt"
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// Predict sets the solution's Exponent for seats that all make the claim of a
// [game.Schedule], from each one's epoch growth λ and exploration decay ν:
//
//	q = min(−ln ζ / ln λ, ½ − max ν, min ν)
//
// It leaves it undefined unless the market meets the claim's assumptions too: ζ and
// the state bound are below 1, and the noise is sub-Gaussian. All seats must have
// the same λ > 1, and every ν must lie in (0, ½).
func Predict(s *Solution, growth, decay []float64) {
	s.Exponent = numeric.Undefined
	if len(growth) == 0 || len(decay) != len(growth) {
		return
	}
	lambda := slices.Min(growth)
	slowest, fastest := slices.Min(decay), slices.Max(decay)
	marketFits := s.Zeta > 0 && s.Zeta < 1 && s.StateBound < 1 && !s.heavyTails
	seatsFit := lambda > 1 && lambda == slices.Max(growth) && slowest > 0 && fastest < 0.5
	if marketFits && seatsFit {
		s.Exponent = numeric.Number(min(-math.Log(float64(s.Zeta))/math.Log(lambda), 0.5-fastest, slowest))
	}
}

func (o *Oracle) warn(format string, args ...any) {
	o.Solution.Warnings = append(o.Solution.Warnings, fmt.Sprintf(format, args...))
}

// checkContraction drops the market's ζ if it is false: no map contracts by less than
// its Jacobian's spectral radius.
func (o *Oracle) checkContraction() {
	s := &o.Solution
	for i, e := range s.Equilibria {
		if e.SpectralRadius > s.Zeta+1e-3 {
			o.warn("The market says that best responses contract by a factor of %.4g, but their spectral radius at equilibrium %d is %.4g. "+
				"That claim is ignored, and no rate is predicted.", s.Zeta, i+1, e.SpectralRadius)
			s.Zeta = numeric.Undefined
		}
	}
}

// warnOfInstability says where theory predicts cycles or explosions.
func (o *Oracle) warnOfInstability() {
	s := &o.Solution
	radius := math.Inf(1) // the least, or NaN if one is unknown
	for _, e := range s.Equilibria {
		radius = min(radius, float64(e.SpectralRadius))
	}
	if len(s.Equilibria) > 0 && radius >= 1 {
		o.warn("No equilibrium found is locally stable (the least spectral radius is %.4f), so learners may cycle and never converge.", radius)
	}
	if len(s.Equilibria) > 1 {
		o.warn("There are %d equilibria, so learners may reach different ones, or cycle.", len(s.Equilibria))
	}
	// Without bounds the state bound is always infinite, and says nothing of this game.
	if s.StateBound.Defined() && s.StateBound >= 1 {
		o.warn("The state bound is %.4g, not below 1, so some admissible policies may make the state explode.", s.StateBound)
	} else if growth := openLoopRadius(o.spec); growth > 1+1e-6 {
		o.warn("Left alone the state grows by a factor of %.4g a tick, so it may explode before learners steer it.", growth)
	}
	for i, e := range o.Equilibria {
		if e.Mean == nil {
			o.warn("The state has no stationary law at equilibrium %d, so it may drift or explode even there.", i+1)
		}
	}
}

// openLoopRadius is the spectral radius of an affine market's transition, and else 0.
func openLoopRadius(spec *game.Spec) float64 {
	if spec.Affine == nil {
		return 0
	}
	n := len(spec.Start)
	return numeric.SpectralRadius(numeric.View(n, n, spec.Affine.Transition).Eigenvalues())
}
