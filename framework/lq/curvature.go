package lq

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// curvature is a symmetric matrix factored as LΛLᵀ. Unlike a Cholesky factor it
// exists where a player is indifferent between some actions, and every test in
// it is relative to a diagonal entry, so that units do not matter.
type curvature struct {
	factor matrix // L below the diagonal and Λ on it
	convex bool   // no eigenvalue is negative
	flat   bool   // some eigenvalue is zero
}

func factorise(a matrix) curvature {
	c := curvature{factor: a.clone(), convex: true}
	scaled := make([]float64, a.rows)
	for j := range a.rows {
		row := c.factor.row(j)
		for k := range j {
			scaled[k] = row[k] * c.factor.at(k, k)
		}
		row[j] -= floats.Dot(row[:j], scaled[:j])
		if math.Abs(row[j]) <= 1e-14*math.Abs(a.at(j, j)) {
			row[j], c.flat = 0, true
		}
		c.convex = c.convex && row[j] >= 0
		for i := j + 1; i < a.rows; i++ {
			below := c.factor.row(i)
			rest := below[j] - floats.Dot(below[:j], scaled[:j])
			if row[j] != 0 {
				below[j] = rest / row[j]
			} else {
				below[j] = 0
				c.convex = c.convex && rest*rest <= 1e-13*a.at(i, i)*a.at(j, j)
			}
		}
	}
	return c
}

// solve gives an x with LΛLᵀx = b that does not move along flat directions.
func (c curvature) solve(b matrix) matrix {
	x := b.clone()
	for i := range x.rows {
		for k, l := range c.factor.row(i)[:i] {
			floats.AddScaled(x.row(i), -l, x.row(k))
		}
	}
	for i := x.rows - 1; i >= 0; i-- {
		if pivot := c.factor.at(i, i); pivot != 0 {
			floats.Scale(1/pivot, x.row(i))
		} else {
			clear(x.row(i))
		}
		for k := i + 1; k < x.rows; k++ {
			floats.AddScaled(x.row(i), -c.factor.at(k, i), x.row(k))
		}
	}
	return x
}

// inBall minimises fᵀHf + 2gᵀf over ‖f‖ ≤ bound, where 0 is no bound, and says
// whether the bound binds. The result is NaN if there is no minimum.
func inBall(h, g matrix, bound float64) (f matrix, binds bool) {
	if c := factorise(h); c.convex {
		f = c.solve(g).scaled(-1)
		if f.within(bound) && (!c.flat || g.plusMul(1, h, f).largest() <= 1e-9*g.largest()) {
			return f, false
		}
	}
	if bound == 0 {
		return g.scaled(math.NaN()), false
	}
	// On the sphere, (H + λI)f = −g with H + λI semidefinite. Bisect for its least eigenvalue.
	values, vectors := h.spectrum()
	along, y := vectors.t().mul(g), zeros(g.rows, 1)
	low, high := 0.0, along.norm()/bound
	for i := 0; i < 200 && high-low > 1e-16*high && g.rows > 1; i++ {
		least := (low + high) / 2
		for k, v := range values {
			y.v[k] = -along.v[k] / (v - values[0] + least)
		}
		if y.dot(y) > bound*bound {
			low = least
		} else {
			high = least
		}
	}
	// The first coordinate fills the sphere if g leaves it free.
	if length := y.norm(); length < bound*(1-1e-9) {
		y.v[0] = -math.Copysign(math.Sqrt(bound*bound-floats.Dot(y.v[1:], y.v[1:])), along.v[0])
	}
	f = vectors.mul(y)
	return f.scaled(inside * bound / f.norm()), true
}

// inside keeps a norm that should equal its bound from rounding to above it.
const inside = 1 - 1e-15
