package stretch

import "github.com/oligo-sim/oligo/framework/game"

// tallyRows is how many ticks are summed at once.
const tallyRows = 64

// tally sums up vectors that start with a 1. It centres them a batch at a time,
// which is cheaper than merging each and keeps as many digits.
type tally struct {
	into       *game.Moments
	size, held int
	rows       []float64
	centred    matrix
	batch      game.Moments
}

// start empties into, and makes it the sum of the vectors to come.
func (t *tally) start(into *game.Moments, size int) {
	into.Count = 0
	t.into, t.size, t.held = into, size, 0
	resize(&t.rows, tallyRows*size)
}

// next adds a vector, which the caller fills in after its 1. The last one stays
// as it was until the caller writes to this one.
func (t *tally) next() []float64 {
	if t.held == tallyRows {
		t.flush()
	}
	row := t.rows[t.held*t.size:][:t.size]
	t.held++
	row[0] = 1
	return row
}

// flush brings the sum up to date.
func (t *tally) flush() {
	if t.held == 0 {
		return
	}
	t.centred.reset(t.size, t.held)
	mean := resize(&t.batch.Mean, t.size)
	mean[0] = 1
	for i := 1; i < t.size; i++ {
		// Measuring from the first entry leaves a constant with no variance at all.
		values, first, sum := t.centred.row(i), t.rows[i], 0.0
		for j := range values {
			gap := t.rows[j*t.size+i] - first
			values[j], sum = gap, sum+gap
		}
		shift := sum / float64(t.held)
		for j := range values {
			values[j] -= shift
		}
		mean[i] = first + shift
	}
	t.batch.Count, t.held = int64(t.held), 0
	t.centred.gram(resize(&t.batch.Comoment, t.size*t.size))
	t.into.Merge(&t.batch)
}
