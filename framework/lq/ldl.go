package lq

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// ldl is a symmetric matrix factored as LΛLᵀ. Unlike a Cholesky factor it
// exists where a player is indifferent between some actions, and every test in
// it is relative to a diagonal entry, so that units do not matter.
type ldl struct {
	factor   matrix // L below the diagonal and Λ on it
	convex   bool   // no eigenvalue is negative
	singular bool   // some eigenvalue is zero
}

func factorise(a matrix) ldl {
	c := ldl{factor: a.Clone(), convex: true}
	scaled := make([]float64, a.Rows)
	for j := range a.Rows {
		row := c.factor.Row(j)
		for k := range j {
			scaled[k] = row[k] * c.factor.At(k, k)
		}
		row[j] -= floats.Dot(row[:j], scaled[:j])
		if math.Abs(row[j]) <= 1e-14*math.Abs(a.At(j, j)) {
			row[j], c.singular = 0, true
		}
		c.convex = c.convex && row[j] >= 0
		for i := j + 1; i < a.Rows; i++ {
			below := c.factor.Row(i)
			rest := below[j] - floats.Dot(below[:j], scaled[:j])
			if row[j] != 0 {
				below[j] = rest / row[j]
			} else {
				below[j] = 0
				c.convex = c.convex && rest*rest <= 1e-13*a.At(i, i)*a.At(j, j)
			}
		}
	}
	return c
}

// solve gives an x with LΛLᵀx = b that does not move along flat directions.
func (c ldl) solve(b matrix) matrix {
	x := b.Clone()
	for i := range x.Rows {
		for k, l := range c.factor.Row(i)[:i] {
			floats.AddScaled(x.Row(i), -l, x.Row(k))
		}
	}
	for i := x.Rows - 1; i >= 0; i-- {
		if pivot := c.factor.At(i, i); pivot != 0 {
			floats.Scale(1/pivot, x.Row(i))
		} else {
			clear(x.Row(i))
		}
		for k := i + 1; k < x.Rows; k++ {
			floats.AddScaled(x.Row(i), -c.factor.At(k, i), x.Row(k))
		}
	}
	return x
}

// minimiseInBall minimises fᵀHf + 2gᵀf over ‖f‖ ≤ bound, where 0 is no bound, and says
// whether the bound binds. The result is NaN if there is no minimum.
func minimiseInBall(h, g matrix, bound float64) (f matrix, binds bool) {
	if c := factorise(h); c.convex {
		f = c.solve(g).Scaled(-1)
		if withinNorm(f, bound) && (!c.singular || g.PlusMul(1, h, f).MaxAbs() <= 1e-9*g.MaxAbs()) {
			return f, false
		}
	}
	if bound == 0 {
		return g.Scaled(math.NaN()), false
	}
	// On the sphere, (H + λI)f = −g with H + λI semidefinite. Bisect for its least eigenvalue.
	values, vectors := h.EigenSym()
	along := vectors.T().Mul(g)
	y := numeric.Zeros(g.Rows, 1)
	low, high := 0.0, along.Norm()/bound
	for i := 0; i < 200 && high-low > 1e-16*high && g.Rows > 1; i++ {
		least := (low + high) / 2
		for k, v := range values {
			y.Data[k] = -along.Data[k] / (v - values[0] + least)
		}
		if y.Dot(y) > bound*bound {
			low = least
		} else {
			high = least
		}
	}
	// The first coordinate fills the sphere if g leaves it free.
	if length := y.Norm(); length < bound*(1-1e-9) {
		y.Data[0] = -math.Copysign(math.Sqrt(bound*bound-floats.Dot(y.Data[1:], y.Data[1:])), along.Data[0])
	}
	f = vectors.Mul(y)
	return f.Scaled(justInside * bound / f.Norm()), true
}

// justInside keeps a norm that should equal its bound from rounding to above it.
const justInside = 1 - 1e-15
