package stretch

import (
	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// batchRows is how many stepped ticks are summed at once.
const batchRows = 64

// Summer sums up vectors that start with a 1, such as ticks. It centres them a
// batch at a time, which is cheaper than merging each and keeps as many digits.
type Summer struct {
	into       *game.Moments
	size, held int
	rows       []float64
	columns    numeric.Matrix
	batch      game.Moments
}

// Sum stores in into the moments of some ticks, which are rows of the given size.
func (s *Summer) Sum(into *game.Moments, rows []float64, size int) {
	s.start(into, size)
	s.addRows(rows)
}

// start empties into, and makes it the sum of the vectors to come.
func (s *Summer) start(into *game.Moments, size int) {
	into.Count = 0
	s.into = into
	s.size = size
	s.held = 0
}

// next adds a vector, which the caller fills in after its 1.
func (s *Summer) next() []float64 {
	if s.held == batchRows {
		s.flush()
	}
	row := numeric.Resize(&s.rows, batchRows*s.size)[s.held*s.size:][:s.size]
	s.held++
	row[0] = 1
	return row
}

// flush brings the sum up to date.
func (s *Summer) flush() {
	s.addRows(s.rows[:s.held*s.size])
	s.held = 0
}

func (s *Summer) addRows(rows []float64) {
	if len(rows) == 0 {
		return
	}
	size := s.size
	s.columns.SetShape(size, len(rows)/size)
	for i := 1; i < size; i++ {
		values := s.columns.Row(i)
		for j := range values {
			values[j] = rows[j*size+i]
		}
	}
	s.addColumns(s.columns)
}

// addColumns adds the vectors that are a matrix's columns, and leaves it centred.
// The first row stands for the 1s, whatever it holds.
func (s *Summer) addColumns(columns numeric.Matrix) {
	mean := numeric.Resize(&s.batch.Mean, s.size)
	mean[0] = 1
	clear(columns.Row(0))
	for i := 1; i < s.size; i++ {
		// Measuring from the first entry leaves a constant with no variance at all.
		values := columns.Row(i)
		first := values[0]
		sum := 0.0 // floats.Sum would round differently at different addresses
		for _, v := range values {
			sum += v - first
		}
		mean[i] = first + sum/float64(len(values))
		floats.AddConst(-mean[i], values)
	}
	s.batch.Count = int64(columns.Cols)
	numeric.Gram(numeric.Resize(&s.batch.Comoment, s.size*s.size), columns)
	s.into.Merge(&s.batch)
}

// overflowed says whether any sum is not finite. The squares bound the products.
func overflowed(m *game.Moments) bool {
	for i, mean := range m.Mean {
		if !numeric.Finite(mean) || m.Count > 1 && !numeric.Finite(m.Comoment[i*len(m.Mean)+i]) {
			return true
		}
	}
	return false
}
