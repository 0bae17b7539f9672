package stretch

import "math"

// leapMemories is the least τ(1 − r(K)) of a leap: how many times over the state
// forgets its past.
const leapMemories = 5000

// reach is how many standard deviations must lie between a leapt path and the limit.
const reach = 10

// leaper draws the sums of many ticks at once. With e = x − μ, its fields are,
// but for scratch, the terms of the formulas in leap.
type leaper struct {
	first, last, carried, sums, column   []float64
	transient, squares, products, factor matrix
	wishart, scratch                     matrix
}

// leap moves the state over the ticks and adds them to l's sums. It does nothing,
// and says so, if the path could pass the limit on the way.
//
// Σe and Σeeᵀ follow from the recursion, given the sums of η, C = Σeηᵀ and the last state:
//
//	(I − K)Σe = e₀ − e_τ + GΣη
//	Σeeᵀ = K(Σeeᵀ)Kᵀ + KCGᵀ + GCᵀKᵀ + G(Σηηᵀ)Gᵀ + e₀e₀ᵀ − e_τe_τᵀ
func (p *leaper) leap(l *linear, state []float64, ticks int64, limit float64) bool {
	law, n, d := &l.law, len(state), l.loop.kg.cols
	if !p.start(law, state, limit) {
		return false
	}
	p.drawNoise(l, ticks)
	p.drawCross(l, ticks)
	law.root.addDraw(zeros(&p.last, n), &l.stream)

	total := p.sums[:n]
	for i := range total {
		total[i] = p.first[i] - p.last[i]
		state[i] = law.mean[i] + p.last[i]
	}
	l.loop.g.addApplied(total, p.sums[n:])
	law.accumulate(total)
	p.squares.reset(n, n)
	p.squares.addOuter(1, p.first, p.first)
	p.squares.addOuter(-1, p.last, p.last)
	p.squares.addSandwich(&l.loop.kg, &p.products, &p.scratch)
	law.lyapunov(&p.squares)
	for i := range n {
		copy(p.products.data[i*d:], p.squares.row(i))
	}
	l.setBlock(ticks, p.sums, p.products.data)
	addScaled(l.block.Mean[1:], 1, law.mean)
	l.sums.Merge(&l.block)
	return true
}

// start works out the transient Kᵗe₀: its sum b, which it calls carried, and its
// sum of squares D. It says whether the path keeps clear of the limit.
func (p *leaper) start(law *law, state []float64, limit float64) bool {
	n := len(state)
	copy(resize(&p.first, n), state)
	addScaled(p.first, -1, law.mean)
	copy(resize(&p.carried, n), p.first)
	law.accumulate(p.carried)
	p.transient.reset(n, n)
	p.transient.addOuter(1, p.first, p.first)
	law.lyapunov(&p.transient)
	for i, mean := range law.mean {
		farthest := math.Abs(mean) + math.Sqrt(math.Abs(p.transient.at(i, i)))
		if n == 1 { // then the transient only shrinks
			farthest = max(math.Abs(mean), math.Abs(state[0]), math.Abs(mean+law.k.data[0]*p.first[0]))
		}
		if !(farthest+reach*math.Sqrt(law.covariance.at(i, i)) <= limit) {
			return false
		}
	}
	return finite(p.transient.data)
}

// drawNoise draws, exactly, s = Ση ~ N(0, τI) and Σηηᵀ = ssᵀ/τ + Wishart(τ − 1, I).
func (p *leaper) drawNoise(l *linear, ticks int64) {
	n, rank, tau := l.states, l.loop.g.cols, float64(ticks)
	s := resize(&p.sums, n+rank)[n:]
	for i := range s {
		s[i] = math.Sqrt(tau) * l.stream.Normal()
	}
	p.wishart.reset(rank, rank)
	p.wishart.bartlett(0, ticks-1, &l.stream)
	p.products.reset(n+rank, n+rank)
	for i := range s {
		for j := range s {
			p.products.row(n + i)[n+j] = s[i]*s[j]/tau + dot(p.wishart.row(i), p.wishart.row(j))
		}
	}
}

// drawCross draws each column of C as b·sⱼ/τ + N(0, τΓ + D − bbᵀ/τ). The
// transient's part is exact. The part τΓ is the one approximation, a martingale
// central limit.
func (p *leaper) drawCross(l *linear, ticks int64) {
	n, tau := l.states, float64(ticks)
	addScaled(p.transient.data, tau, l.law.covariance.data)
	p.transient.addOuter(-1/tau, p.carried, p.carried)
	p.factor.root(&p.transient)
	for j, s := range p.sums[n:] {
		addScaled(zeros(&p.column, n), s/tau, p.carried)
		p.factor.addDraw(p.column, &l.stream)
		for i, c := range p.column {
			p.products.row(i)[n+j], p.products.row(n + j)[i] = c, c
		}
	}
}
