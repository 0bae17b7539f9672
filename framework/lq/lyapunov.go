package lq

import "math"

// maxDoublings limits a horizon to 2⁴⁰ ticks, so a root within about 4e-11 of the
// unit circle counts as on it.
const maxDoublings = 40

// negligible is a power of a closed loop that no longer matters, even between
// states whose units differ by ten orders of magnitude.
const negligible = 1e-18

// loop is a closed loop K that is stable under a discount ρ. It solves Lyapunov
// equations by Smith's doubling, which is indifferent to units, is exact for a
// nilpotent K, and takes 30 steps where value iteration takes a billion.
type loop struct {
	rho     float64
	k       matrix
	powers  [][2]matrix // (√ρ·K)^(2^j) and its transpose
	horizon float64     // the ticks until the powers are negligible
}

// closeLoop reports false if √ρ·K is not stable.
func closeLoop(rho float64, k matrix) (loop, bool) {
	l := loop{rho: rho, k: k, horizon: 1}
	if k.rows == 1 {
		l.horizon = 80 / (1 - rho*k.v[0]*k.v[0])
		return l, l.horizon > 0 && l.horizon <= 1<<maxDoublings
	}
	l.powers = make([][2]matrix, 0, 10)
	for power := k.scaled(math.Sqrt(rho)); ; power = power.mul(power) {
		size := power.largest()
		if size < negligible {
			return l, true
		}
		if !(size < 1e100) || len(l.powers) == maxDoublings {
			return l, false
		}
		l.powers, l.horizon = append(l.powers, [2]matrix{power, power.t()}), 2*l.horizon
	}
}

// value solves P = Q + ρKᵀPK for the symmetric part of Q.
func (l loop) value(q matrix) matrix { return l.sum(q, 1) }

// spread solves S = W + ρKSKᵀ.
func (l loop) spread(w matrix) matrix { return l.sum(w, 0) }

func (l loop) sum(first matrix, left int) matrix {
	if l.k.rows == 1 {
		return first.scaled(1 / (1 - l.rho*l.k.v[0]*l.k.v[0]))
	}
	sum, half := first.symmetric(), zeros(first.rows, first.cols)
	for _, power := range l.powers {
		clear(half.v)
		sum.accumulate(1, half.accumulate(1, power[left], sum), power[1-left])
	}
	return sum.symmetric()
}

// lag is I − ρK, whose inverse sums a constant along the loop.
func (l loop) lag() matrix { return identity(l.k.rows).plus(-l.rho, l.k) }

// regulator is the optimal gain for the cost xᵀQx + uᵀRu, with Q and R positive
// definite, by the doubling algorithm of Anderson (1978). If no gain stabilises
// the pair (A, B), neither does the result.
func regulator(rho float64, a, b, q, r matrix) matrix {
	power, reach, p := a.scaled(math.Sqrt(rho)), b.mul(r.solve(b.t())).scaled(rho), q
	for i := 0; i < maxDoublings && power.largest() > 1e-9; i++ {
		w := identity(a.rows).plusMul(1, reach, p)
		step, back := w.solve(power), power.t()
		p = p.plusMul(1, back.mul(p), step).symmetric()
		reach = reach.plusMul(1, power.mul(w.solve(reach)), back).symmetric()
		power = power.mul(step)
	}
	bp := b.t().mul(p).scaled(rho)
	return r.plusMul(1, bp, b).solve(bp.mul(a))
}

// stabiliser finds a gain F with √ρ(A − BF) stable, if there is one.
func stabiliser(rho float64, a, b matrix) (matrix, bool) {
	gain := zeros(b.cols, b.rows)
	if _, ok := closeLoop(rho, a); ok {
		return gain, true
	}
	for _, price := range []float64{1, 1e6, 1e-6} {
		r, columns := zeros(b.cols, b.cols), b.t()
		for i := range b.cols {
			size := columns.band(i, 1).largest()
			if size == 0 {
				size = 1
			}
			r.row(i)[i] = price * size * size
		}
		gain = regulator(rho, a, b, identity(a.rows), r)
		if _, ok := closeLoop(rho, a.plusMul(-1, b, gain)); ok {
			return gain, true
		}
	}
	return gain, false
}
