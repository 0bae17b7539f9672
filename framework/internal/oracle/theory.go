package oracle

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// Predict sets the solution's Exponent from each seat's epoch growth λ and
// exploration decay ν, by Theorem 1 of Chu, Gao and Zhang (arXiv:2608.08268):
//
//	q = min(−ln ζ / ln λ, ½ − max ν, min ν)
//
// It leaves it undefined unless the theorem is known to apply: ζ and the state
// bound are below 1, all seats have the same λ > 1, and every ν lies in (0, ½).
func Predict(s *Solution, growth, decay []float64) {
	s.Exponent = numeric.Undefined
	if len(growth) == 0 || len(decay) != len(growth) {
		return
	}
	lambda := slices.Min(growth)
	slowest := slices.Min(decay)
	fastest := slices.Max(decay)
	if s.Zeta > 0 && s.Zeta < 1 && s.StateBound < 1 && lambda > 1 && lambda == slices.Max(growth) && slowest > 0 && fastest < 0.5 {
		s.Exponent = numeric.Number(min(-math.Log(float64(s.Zeta))/math.Log(lambda), 0.5-fastest, slowest))
	}
}

// warnings says where theory predicts cycles or explosions.
func (o *Oracle) warnings(spec *game.Spec) []string {
	warnings := []string{}
	s := &o.Solution
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	radius := math.Inf(1) // the least, or NaN if one is unknown
	for _, e := range s.Equilibria {
		radius = min(radius, float64(e.SpectralRadius))
	}
	if len(s.Equilibria) > 0 && radius >= 1 {
		warn("No equilibrium found is locally stable (the least spectral radius is %.4f), so learners may cycle and never converge.", radius)
	}
	if len(s.Equilibria) > 1 {
		warn("There are %d equilibria, so learners may reach different ones, or cycle.", len(s.Equilibria))
	}
	// Without bounds the state bound is always infinite, and says nothing of this game.
	if s.StateBound.Defined() && s.StateBound >= 1 {
		warn("The state bound is %.4g, not below 1, so some admissible policies may make the state explode.", s.StateBound)
	} else if growth := openLoopRadius(spec); growth > 1+1e-6 {
		warn("Left alone the state grows by a factor of %.4g a tick, so it may explode before learners steer it.", growth)
	}
	for i, e := range o.Equilibria {
		if e.Mean == nil {
			warn("The state has no stationary law at equilibrium %d, so it may drift or explode even there.", i+1)
		}
	}
	return warnings
}

// openLoopRadius is the spectral radius of an affine market's transition, and else 0.
func openLoopRadius(spec *game.Spec) (radius float64) {
	if spec.Affine == nil {
		return 0
	}
	n := len(spec.Start)
	for _, v := range numeric.View(n, n, spec.Affine.Transition).Eigenvalues() {
		radius = max(radius, cmplx.Abs(v))
	}
	return radius
}
