package lq

import "math"

// chart maps all matrices X smoothly onto the admissible gains,
//
//	F = 2κ(I + XXᵀ)⁻¹X,
//
// which turns each singular value σ into 2κσ/(1 + σ²). A minimum on the bound is
// then an ordinary one at σ = 1, and needs no constrained optimiser.
type chart struct {
	scale   float64 // κ, or a gain's typical size
	bounded bool
}

// gain gives F, and a function that turns a gradient in F into one in X.
func (c chart) gain(x matrix) (matrix, func(matrix) matrix) {
	if !c.bounded {
		return x.scaled(c.scale), func(g matrix) matrix { return g.scaled(c.scale) }
	}
	m := identity(x.rows).accumulate(1, x, x.t())
	mx := m.solve(x)
	return mx.scaled(2 * c.scale * inside), func(g matrix) matrix {
		mg := m.solve(g)
		return mg.plusMul(-2, mg.mul(mx.t()).symmetric(), x).scaled(2 * c.scale)
	}
}

// point is an X for the gain, once that is pulled inside the bound by a margin.
// On the bound itself the chart is flat, and a descent could not leave it.
func (c chart) point(gain matrix, margin float64) matrix {
	x := gain.scaled(1 / c.scale)
	if !c.bounded {
		return x
	}
	return x.stretched(func(sigma float64) float64 {
		sigma = min(sigma, 1-margin)
		return sigma / (1 + math.Sqrt(1-sigma*sigma))
	})
}

// probe is an attempt, with its place and gradient in a chart as columns.
type probe struct {
	attempt
	x, slope matrix
}

// descend runs BFGS from a gain that stabilises. gonum's does not serve: the cost
// is infinite outside the stable gains, and the last digits need steps that are
// judged by the slope alone.
func (c *control) descend(gain matrix, from law, iterations int) attempt {
	ch := chart{c.maxGain, c.maxGain > 0}
	if !ch.bounded {
		ch.scale = max(gain.largest(), min(1, 1/c.b.largest()))
	}
	at := func(x matrix) probe {
		f, pull := ch.gain(matrix{gain.rows, gain.cols, x.v})
		p := probe{attempt: c.try(f, from), x: x}
		if finite(p.cost) {
			p.slope = column(pull(p.gradient).v)
		}
		return p
	}
	here := at(column(ch.point(gain, 1e-3).v))
	if math.IsInf(here.cost, 1) {
		here = at(column(ch.point(gain, 1e-12).v))
	}
	var inverse matrix // of the Hessian
	for i := 0; i < iterations && finite(here.cost) && here.slope.largest() > 0; i++ {
		direction := here.slope.scaled(-0.05 / here.slope.norm())
		if i > 0 {
			direction = inverse.mul(here.slope).scaled(-1)
		}
		next, ok := lineSearch(at, here, direction)
		if !ok || !finite(next.cost) {
			return next.attempt
		}
		s, y := next.x.plus(-1, here.x), next.slope.plus(-1, here.slope)
		here = next
		sy := s.dot(y)
		if !(sy > 0) || i > 2 && max(s.largest(), direction.largest()) < 1e-12*here.x.largest() {
			break
		}
		if i == 0 {
			inverse = identity(s.rows).scaled(s.dot(s) / sy)
		}
		hy := inverse.mul(y)
		half := s.scaled((1+y.dot(hy)/sy)/2).plus(-1, hy)
		inverse.accumulate(1/sy, half, s.t()).accumulate(1/sy, s, half.t())
	}
	return here.attempt
}

// lineSearch bisects for a step that meets the weak Wolfe conditions, or their
// approximate form (Hager and Zhang, 2005) once the fall in cost is lost in
// rounding. If there is none it returns the furthest that lowered the cost.
func lineSearch(at func(matrix) probe, here probe, direction matrix) (probe, bool) {
	fall, last := here.slope.dot(direction), here
	low, high := 0.0, math.Inf(1)
	step := min(1, (0.5+here.x.largest())/direction.largest())
	for i := 0; i < 50 && fall < 0; i++ {
		next := at(here.x.plus(step, direction))
		if math.IsInf(next.cost, -1) {
			return next, true
		}
		lower := next.cost <= here.cost+1e-4*step*fall-here.rounding ||
			next.cost <= here.cost+here.rounding && next.slope.dot(direction) <= -0.9*fall
		switch {
		case !lower:
			high = step
		case next.slope.dot(direction) >= 0.9*fall:
			return next, true
		default:
			low, last = step, next
		}
		if step = (low + high) / 2; math.IsInf(step, 1) {
			step = 4 * low
		} else if (high-low)*direction.largest() < 1e-15*here.x.largest() {
			break
		}
	}
	return last, false
}
