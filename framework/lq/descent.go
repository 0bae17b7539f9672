package lq

import (
	"math"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// gainChart maps all matrices X smoothly onto the admissible gains,
//
//	F = 2κ(I + XXᵀ)⁻¹X,
//
// which turns each singular value σ into 2κσ/(1 + σ²). A minimum on the bound is
// then an ordinary one at σ = 1, and needs no constrained optimiser.
type gainChart struct {
	scale   float64 // κ, or a gain's typical size
	bounded bool
}

// gain gives F, and a function that turns a gradient in F into one in X.
func (c gainChart) gain(x matrix) (matrix, func(matrix) matrix) {
	if !c.bounded {
		return x.Scaled(c.scale), func(g matrix) matrix { return g.Scaled(c.scale) }
	}
	m := numeric.Identity(x.Rows).AddProduct(1, x, x.T())
	mx := m.Solve(x)
	return mx.Scaled(2 * c.scale * justInside), func(g matrix) matrix {
		mg := m.Solve(g)
		return mg.PlusMul(-2, mg.Mul(mx.T()).Symmetric(), x).Scaled(2 * c.scale)
	}
}

// point is an X for the gain, once that is pulled inside the bound by a margin.
// On the bound itself the chart is flat, and a descent could not leave it.
func (c gainChart) point(gain matrix, margin float64) matrix {
	x := gain.Scaled(1 / c.scale)
	if !c.bounded {
		return x
	}
	return mapSingularValues(x, func(sigma float64) float64 {
		sigma = min(sigma, 1-margin)
		return sigma / (1 + math.Sqrt(1-sigma*sigma))
	})
}

// probe is a candidate, with its place and gradient in a chart as columns.
type probe struct {
	candidate
	x, slope matrix
}

// descend runs BFGS from a gain that stabilises. gonum's does not serve: the cost
// is infinite outside the stable gains, and the last digits need steps that are
// judged by the slope alone.
func (c *control) descend(gain matrix, from law, iterations int) candidate {
	chart := gainChart{c.maxGain, c.maxGain > 0}
	if !chart.bounded {
		chart.scale = max(gain.MaxAbs(), min(1, 1/c.b.MaxAbs()))
	}
	at := func(x matrix) probe {
		f, pull := chart.gain(numeric.View(gain.Rows, gain.Cols, x.Data))
		p := probe{candidate: c.withBestOffset(f, from), x: x}
		if numeric.Finite(p.cost) {
			p.slope = numeric.Column(pull(p.gradient).Data)
		}
		return p
	}
	here := at(numeric.Column(chart.point(gain, 1e-3).Data))
	if math.IsInf(here.cost, 1) {
		here = at(numeric.Column(chart.point(gain, 1e-12).Data))
	}
	var inverse matrix // of the Hessian
	for i := 0; i < iterations && numeric.Finite(here.cost) && here.slope.MaxAbs() > 0; i++ {
		direction := here.slope.Scaled(-0.05 / here.slope.Norm())
		if i > 0 {
			direction = inverse.Mul(here.slope).Scaled(-1)
		}
		next, ok := lineSearch(at, here, direction)
		if !ok || !numeric.Finite(next.cost) {
			return next.candidate
		}
		s := next.x.Plus(-1, here.x)
		y := next.slope.Plus(-1, here.slope)
		here = next
		sy := s.Dot(y)
		if !(sy > 0) || i > 2 && max(s.MaxAbs(), direction.MaxAbs()) < 1e-12*here.x.MaxAbs() {
			break
		}
		if i == 0 {
			inverse = numeric.Identity(s.Rows).Scaled(s.Dot(s) / sy)
		}
		hy := inverse.Mul(y)
		half := s.Scaled((1+y.Dot(hy)/sy)/2).Plus(-1, hy)
		inverse.AddProduct(1/sy, half, s.T()).AddProduct(1/sy, s, half.T())
	}
	return here.candidate
}

// lineSearch bisects for a step that meets the weak Wolfe conditions, or their
// approximate form (Hager and Zhang, 2005) once the fall in cost is lost in
// rounding. If there is none it returns the furthest that lowered the cost.
func lineSearch(at func(matrix) probe, here probe, direction matrix) (probe, bool) {
	fall := here.slope.Dot(direction)
	last := here
	low := 0.0
	high := math.Inf(1)
	step := min(1, (0.5+here.x.MaxAbs())/direction.MaxAbs())
	for i := 0; i < 50 && fall < 0; i++ {
		next := at(here.x.Plus(step, direction))
		if math.IsInf(next.cost, -1) {
			return next, true
		}
		lower := next.cost <= here.cost+1e-4*step*fall-here.rounding ||
			next.cost <= here.cost+here.rounding && next.slope.Dot(direction) <= -0.9*fall
		switch {
		case !lower:
			high = step
		case next.slope.Dot(direction) >= 0.9*fall:
			return next, true
		default:
			low, last = step, next
		}
		step = (low + high) / 2
		if math.IsInf(step, 1) {
			step = 4 * low
		} else if (high-low)*direction.MaxAbs() < 1e-15*here.x.MaxAbs() {
			break
		}
	}
	return last, false
}
