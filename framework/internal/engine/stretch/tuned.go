package stretch

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/internal/engine/vector"
)

// blockTicks is the length of a block of tuned ticks, which should fit the first cache.
const blockTicks = 256 * vector.Lanes

// tick runs tuned ticks. If the state explodes it says so, and after how many.
func (l *linear) tick(state []float64, ticks int64, limit float64) (done int64, ok bool) {
	rank := l.loop.g.cols
	for done < ticks {
		count := int(min(ticks-done, blockTicks))
		inLanes := len(state) == 1 && rank == 1 && count >= vector.Lanes
		if inLanes {
			count -= count % vector.Lanes
		}
		eta := l.fill(&l.eta, count*rank)
		if inLanes {
			if l.tickLanes(state, eta, limit) {
				done += int64(count)
				continue
			}
			// Keep the draws: fresh ones would favour the paths that stay clear of the limit.
			eta = inTimeOrder(&l.path, eta)
		}
		if last := l.tickPlainly(state, eta, count, limit); last < count {
			return done + int64(last) + 1, false
		}
		if done += int64(count); rank == 0 && slices.Equal(state, l.state) {
			l.rest(state, ticks-done)
			break
		}
	}
	return ticks, true
}

// tickPlainly runs ticks one by one, and returns how many stayed within the
// limit. Each entry of η has its own run of normals. It leaves in l.state the
// state before the last.
func (l *linear) tickPlainly(state, eta []float64, count int, limit float64) int {
	n, w := len(state), &l.columns
	w.shape(1+l.loop.kg.cols, count)
	copy(w.data[(1+n)*count:], eta)
	for i, d := range l.loop.d { // a row holds d + Gη until the state takes its place
		row := w.row(1 + i)
		for t := range row {
			row[t] = d
		}
		for j, g := range l.loop.g.row(i) {
			floats.AddScaled(row, g, w.row(1+n+j))
		}
	}
	x, next, k, rows := state, resize(&l.state, n), l.loop.k.data, w.data[count:]
	limit = min(limit, math.MaxFloat64)
	for t := range count {
		for i, now := range x {
			sum := rows[i*count+t] + dot(x, k[i*n:])
			if !(math.Abs(sum) <= limit) {
				return t
			}
			rows[i*count+t], next[i] = now, sum
		}
		x, next = next, x
	}
	if count%2 == 1 {
		for i := range n {
			x[i], next[i] = next[i], x[i]
		}
	}
	l.tally.add(w)
	return count
}

// rest adds ticks in which a state without noise stands still.
func (l *linear) rest(state []float64, ticks int64) {
	size := 1 + len(state)
	l.block.Count, l.block.Mean = ticks, append(append(l.block.Mean[:0], 1), state...)
	zeros(&l.block.Comoment, size*size)
	l.sums.Merge(&l.block)
}

// tickLanes runs a block for a scalar state, each lane taking up where the last
// one ends. A first pass finds what the noise adds to each lane's end. By
// linearity that gives their starts, from which the second pass runs them. It
// does nothing, and says so, if the state grows fast or may have passed the limit.
func (l *linear) tickLanes(state, eta []float64, limit float64) bool {
	k, g, d := l.loop.k.data[0], l.loop.g.data[0], l.loop.d[0]
	carried, drifts, memory := powers(k, len(eta)/vector.Lanes)
	if !(math.Abs(carried) < 4) {
		return false
	}
	starts, x := &l.starts, state[0]
	l.kernels.Ends(starts, eta[len(eta)-memory*vector.Lanes:], k)
	for lane, end := range starts {
		starts[lane], x = x, carried*x+(drifts*d+g*end)
	}
	centre := starts[vector.Lanes/2] // a typical state, even after a far-away start
	for lane := range starts {
		starts[lane] -= centre
	}
	s := &l.dots
	l.kernels.Linear(s, starts, eta, k, g, d+(k-1)*centre)
	if !within([]float64{x, math.Abs(centre) + math.Sqrt(s.AA)}, limit) {
		return false
	}
	l.setBlock(int64(len(eta)), []float64{s.A, s.B}, []float64{s.AA, s.AB, s.AB, s.BB})
	l.block.Mean[1] += centre
	l.sums.Merge(&l.block)
	state[0] = x
	return true
}

// inTimeOrder lists a block lane after lane.
func inTimeOrder(buffer *[]float64, block []float64) []float64 {
	out, rows := resize(buffer, len(block)), len(block)/vector.Lanes
	for i, v := range block {
		out[i%vector.Lanes*rows+i/vector.Lanes] = v
	}
	return out
}

// powers gives kⁿ, the sum of the powers before it, and a number of ticks, at most
// n, after which a shock has shrunk to less than rounding or the n ticks are over.
func powers(k float64, n int) (last, sum float64, memory int) {
	last, memory = 1, n
	for span, spanSum := 1, 1.0; span <= n; span, spanSum, k = 2*span, spanSum*(1+k), k*k {
		if math.Abs(k) < epsilon/16 {
			memory = min(memory, span)
		}
		if n&span != 0 {
			last, sum = last*k, sum*k+spanSum
		}
	}
	return last, sum, memory
}
