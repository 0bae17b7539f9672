package stretch

import (
	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/game"
)

// tallyRows is how many ticks are summed at once.
const tallyRows = 64

// tally sums up vectors that start with a 1. It centres them a batch at a time,
// which is cheaper than merging each and keeps as many digits.
type tally struct {
	into       *game.Moments
	size, held int
	rows       []float64
	columns    matrix
	batch      game.Moments
}

// Summer sums up ticks that were run one by one. It holds only room to work in.
type Summer struct{ tally tally }

// Sum stores in into the moments of some ticks, which are rows of the given size.
func (s *Summer) Sum(into *game.Moments, rows []float64, size int) {
	into.Count = 0
	s.tally.into, s.tally.size, s.tally.rows, s.tally.held = into, size, rows, len(rows)/size
	s.tally.flush()
}

// start empties into, and makes it the sum of the vectors to come.
func (t *tally) start(into *game.Moments, size int) {
	into.Count = 0
	t.into, t.size, t.held = into, size, 0
	resize(&t.rows, tallyRows*size)
}

// next adds a vector, which the caller fills in after its 1.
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
	t.columns.shape(t.size, t.held)
	for i := 1; i < t.size; i++ {
		values := t.columns.row(i)
		for j := range values {
			values[j] = t.rows[j*t.size+i]
		}
	}
	t.held = 0
	t.add(&t.columns)
}

// add adds the vectors that are a matrix's columns, and leaves it centred. The
// first row stands for the 1s, whatever it holds.
func (t *tally) add(columns *matrix) {
	mean := resize(&t.batch.Mean, t.size)
	mean[0] = 1
	clear(columns.row(0))
	for i := 1; i < t.size; i++ {
		// Measuring from the first entry leaves a constant with no variance at all.
		values := columns.row(i)
		first := values[0]
		sum := 0.0 // floats.Sum would round differently at different addresses
		for _, v := range values {
			sum += v - first
		}
		mean[i] = first + sum/float64(len(values))
		floats.AddConst(-mean[i], values)
	}
	t.batch.Count = int64(columns.cols)
	columns.gram(resize(&t.batch.Comoment, t.size*t.size))
	t.into.Merge(&t.batch)
}

// overflowed says whether any sum is not finite. The squares bound the products.
func overflowed(m *game.Moments) bool {
	for i, mean := range m.Mean {
		if mean*0 != 0 || m.Count > 1 && m.Comoment[i*len(m.Mean)+i]*0 != 0 {
			return true
		}
	}
	return false
}
