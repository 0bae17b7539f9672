package stretch

import "math"

// forgotten is the logarithm of the factor, near 1e17, by which a start must shrink to be forgotten.
const forgotten = 39

// law is the stationary law of a loop, N(μ, Γ), and how fast the state tends to it.
type law struct {
	known bool // if not, the rest means nothing
	// forgetting is 1 − r(K) for a scalar. For a matrix it is no more, and far
	// less if K's powers stay large for longer than its eigenvalues suggest.
	forgetting       float64
	horizon          float64 // the ticks in which any start is forgotten
	mean             []float64
	covariance, root matrix

	k             *matrix
	powers        []matrix // K, K², K⁴ … up to the horizon; not kept for a scalar
	term, scratch matrix
	before        []float64
}

// find works out the law, if there is one and it is reached within the ticks.
func (w *law) find(l *loop, ticks int64) {
	n := l.k.rows
	w.k = &l.k
	if n == 1 {
		r := math.Abs(l.k.data[0])
		w.forgetting, w.horizon = 1-r, 1-forgotten/math.Log(r)
		w.known = r < 1 && w.horizon <= float64(ticks)
	} else {
		w.known = w.square(ticks)
	}
	if !w.known {
		return
	}
	copy(resize(&w.mean, n), l.d)
	w.accumulate(w.mean)
	w.covariance.reset(n, n)
	l.g.gram(w.covariance.data)
	w.lyapunov(&w.covariance)
	w.root.root(&w.covariance)
	w.known = finite(w.mean) && finite(w.covariance.data) && (n == 1 || w.accurate(l))
}

// square squares K until it is negligible, and says whether that happens within the ticks.
func (w *law) square(ticks int64) bool {
	w.powers = w.powers[:0]
	rate := math.Inf(1) // the least, over the powers, of the decay a tick
	for w.horizon = 1; w.horizon <= float64(ticks); w.horizon *= 2 {
		j := len(w.powers)
		if j == cap(w.powers) {
			w.powers = append(w.powers, matrix{})
		}
		w.powers = w.powers[:j+1] // with the memory of the last stretch
		if j == 0 {
			w.powers[0].set(w.k.rows, w.k.data)
		} else {
			w.powers[j].product(&w.powers[j-1], &w.powers[j-1])
		}
		// A power that has not yet shrunk by e shows a memory at least that long.
		decay := -math.Log(w.powers[j].norm())
		rate = min(rate, max(decay, 1)/w.horizon)
		if decay >= forgotten {
			w.powers, w.forgetting = w.powers[:j], -math.Expm1(-rate)
			return true
		}
	}
	return false
}

// accurate says whether Γ = KΓKᵀ + GGᵀ holds. Rounding spoils K's powers when it
// is very far from normal.
func (w *law) accurate(l *loop) bool {
	n := l.k.rows
	w.term.reset(n, n)
	l.g.gram(w.term.data)
	w.term.addSandwich(&l.k, &w.covariance, &w.scratch)
	for i := range n {
		if want := w.covariance.at(i, i); !(math.Abs(w.term.at(i, i)-want) <= 1e-7*want) {
			return false
		}
	}
	return true
}

// accumulate replaces v by Σ Kᵗv = (I − K)⁻¹v = (I + K)(I + K²)(I + K⁴)…v.
func (w *law) accumulate(v []float64) {
	if len(v) == 1 {
		v[0] /= 1 - w.k.data[0]
		return
	}
	for j := range w.powers {
		copy(resize(&w.before, len(v)), v)
		w.powers[j].addApplied(v, w.before)
	}
}

// lyapunov replaces a symmetric Q by Σ KᵗQKᵗᵀ, the solution of S = KSKᵀ + Q, by
// Smith's doubling.
func (w *law) lyapunov(q *matrix) {
	if q.rows == 1 {
		k := w.k.data[0]
		q.data[0] /= (1 - k) * (1 + k)
		return
	}
	for j := range w.powers {
		w.term.set(q.rows, q.data)
		q.addSandwich(&w.powers[j], &w.term, &w.scratch)
	}
}

// settling is the number of ticks, up to a most, after which nothing is left of a start.
func (w *law) settling(start []float64, most int64) int64 {
	distance, scale := 0.0, 1e-300
	for i, x := range start {
		distance = max(distance, math.Abs(x-w.mean[i]))
		scale = max(scale, math.Abs(w.mean[i])+math.Sqrt(w.covariance.at(i, i)))
	}
	ticks := w.horizon
	if distance > scale {
		ticks *= 1 + (math.Log(distance)-math.Log(scale))/forgotten
	}
	return int64(min(math.Ceil(ticks), float64(most)))
}
