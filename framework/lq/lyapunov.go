package lq

import (
	"math"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// maxDoublings limits a horizon to 2⁴⁰ ticks, so a root within about 4e-11 of the
// unit circle counts as on it.
const maxDoublings = 40

// negligible is a power of a closed loop that no longer matters, even between
// states whose units differ by ten orders of magnitude.
const negligible = 1e-18

// closedLoop is a closed loop K that is stable under a discount ρ. It solves Lyapunov
// equations by Smith's doubling, which is indifferent to units, is exact for a
// nilpotent K, and takes 30 steps where value iteration takes a billion.
type closedLoop struct {
	rho     float64
	k       matrix
	powers  [][2]matrix // (√ρ·K)^(2^j) and its transpose
	horizon float64     // the ticks until the powers are negligible
}

// closeLoop reports false if √ρ·K is not stable.
func closeLoop(rho float64, k matrix) (closedLoop, bool) {
	l := closedLoop{rho: rho, k: k, horizon: 1}
	if k.Rows == 1 {
		l.horizon = 80 / (1 - rho*k.Data[0]*k.Data[0])
		return l, l.horizon > 0 && l.horizon <= 1<<maxDoublings
	}
	l.powers = make([][2]matrix, 0, 10)
	for power := k.Scaled(math.Sqrt(rho)); ; power = power.Mul(power) {
		size := power.MaxAbs()
		if size < negligible {
			return l, true
		}
		if !(size < 1e100) || len(l.powers) == maxDoublings {
			return l, false
		}
		l.powers = append(l.powers, [2]matrix{power, power.T()})
		l.horizon *= 2
	}
}

// stabilises says whether √ρ(A − BF) is stable.
func stabilises(rho float64, a, b, gain matrix) bool {
	_, ok := closeLoop(rho, a.PlusMul(-1, b, gain))
	return ok
}

// value solves P = Q + ρKᵀPK for the symmetric part of Q.
func (l closedLoop) value(q matrix) matrix { return l.sum(q, 1) }

// covariance solves S = W + ρKSKᵀ.
func (l closedLoop) covariance(w matrix) matrix { return l.sum(w, 0) }

// sum takes each power on the left, or its transpose if left is 1.
func (l closedLoop) sum(first matrix, left int) matrix {
	if l.k.Rows == 1 {
		return first.Scaled(1 / (1 - l.rho*l.k.Data[0]*l.k.Data[0]))
	}
	sum := first.Symmetric()
	half := numeric.Zeros(first.Rows, first.Cols)
	for _, power := range l.powers {
		clear(half.Data)
		sum.AddProduct(1, half.AddProduct(1, power[left], sum), power[1-left])
	}
	return sum.Symmetric()
}

// oneMinusK is I − ρK, whose inverse sums a constant along the loop.
func (l closedLoop) oneMinusK() matrix { return numeric.Identity(l.k.Rows).Plus(-l.rho, l.k) }

// regulatorGain is the optimal gain for the cost xᵀQx + uᵀRu, with Q and R positive
// definite, by the doubling algorithm of Anderson (1978). If no gain stabilises
// the pair (A, B), neither does the result.
func regulatorGain(rho float64, a, b, q, r matrix) matrix {
	power := a.Scaled(math.Sqrt(rho))
	reach := b.Mul(r.Solve(b.T())).Scaled(rho)
	p := q
	for i := 0; i < maxDoublings && power.MaxAbs() > 1e-9; i++ {
		w := numeric.Identity(a.Rows).PlusMul(1, reach, p)
		step := w.Solve(power)
		back := power.T()
		p = p.PlusMul(1, back.Mul(p), step).Symmetric()
		reach = reach.PlusMul(1, power.Mul(w.Solve(reach)), back).Symmetric()
		power = power.Mul(step)
	}
	bp := b.T().Mul(p).Scaled(rho)
	return r.PlusMul(1, bp, b).Solve(bp.Mul(a))
}

// stabilisingGain finds a gain F with √ρ(A − BF) stable, if there is one.
func stabilisingGain(rho float64, a, b matrix) (matrix, bool) {
	gain := numeric.Zeros(b.Cols, b.Rows)
	if _, ok := closeLoop(rho, a); ok {
		return gain, true
	}
	for _, price := range []float64{1, 1e6, 1e-6} {
		r := numeric.Zeros(b.Cols, b.Cols)
		columns := b.T()
		for i := range b.Cols {
			size := columns.Band(i, 1).MaxAbs()
			if size == 0 {
				size = 1
			}
			r.Row(i)[i] = price * size * size
		}
		gain = regulatorGain(rho, a, b, numeric.Identity(a.Rows), r)
		if stabilises(rho, a, b, gain) {
			return gain, true
		}
	}
	return gain, false
}
