package kernel

import "github.com/oligo-sim/oligo/framework/game"

// backlog gathers one-tick stretches, which would cost more to merge into the
// window and each seat's memory one by one than to play. It sums the gaps to its
// first tick, and stays short, so that centring them afterwards loses no digits.
type backlog struct {
	count int64
	first []float64
	// sums is the upper triangle of Σddᵀ, row by row, for d = (1, z − first).
	sums []float64
}

const longestBacklog = 256

func (b *backlog) add(z, gaps []float64) {
	if b.count++; b.count == 1 {
		if assign(&b.first, z); b.sums == nil {
			b.sums = make([]float64, len(z)*(len(z)+1)/2)
		}
		return
	}
	gaps, first := gaps[:len(z)], b.first[:len(z)]
	for i, v := range z {
		gaps[i] = v - first[i]
	}
	gaps[game.One] = 1
	sums := b.sums
	for i, gap := range gaps {
		rest := gaps[i:]
		row := sums[:len(rest)]
		for j, other := range rest {
			row[j] += gap * other
		}
		sums = sums[len(rest):]
	}
}

// drain empties the backlog into moments.
func (b *backlog) drain(into *game.Moments) {
	size, n := len(b.first), float64(b.count)
	into.Count, b.count = b.count, 0
	if assign(&into.Mean, b.first); into.Count == 1 {
		return
	}
	if into.Comoment == nil {
		into.Comoment = make([]float64, size*size)
	}
	totals, at := b.sums[:size], size
	for i := 1; i < size; i++ {
		into.Mean[i] += totals[i] / n
		for j := i; j < size; j, at = j+1, at+1 {
			sum := b.sums[at] - totals[i]*totals[j]/n
			into.Comoment[i*size+j], into.Comoment[j*size+i] = sum, sum
		}
	}
	clear(b.sums)
}

// note takes in a stretch. A seat that holds for one tick is shown it at once.
func (k *kernel) note(r *replication, ticks *game.Moments) {
	if ticks.Count > 1 {
		k.catchUp(r)
		k.spread(r, ticks)
		return
	}
	for m := range r.memories {
		if memory := &r.memories[m]; memory.brief {
			k.views[m].remember(memory, ticks)
		}
	}
	if r.backlog.add(ticks.Mean, k.gaps); r.backlog.count == longestBacklog {
		k.catchUp(r)
	}
}

// catchUp must be called before the window or a seat that is not brief is read,
// and before a seat stops being brief.
func (k *kernel) catchUp(r *replication) {
	if r.backlog.count > 0 {
		r.backlog.drain(&k.drained)
		k.spread(r, &k.drained)
	}
}

func (k *kernel) spread(r *replication, ticks *game.Moments) {
	for m := range r.memories {
		if memory := &r.memories[m]; !memory.brief && r.Seats[m].Due != game.Forever {
			k.views[m].remember(memory, ticks)
		}
	}
	r.window.Moments.Merge(ticks)
}
