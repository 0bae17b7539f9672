package stretch

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/internal/engine/random"
)

// matrix is row-major and reuses its memory. Most have a handful of entries, and
// gonum's mat would spend longer on checking them than on the arithmetic. No
// result may share memory with an operand.
type matrix struct {
	rows, cols int
	data       []float64
}

// resize gives the slice a length, and whatever contents it happens to have.
func resize(s *[]float64, n int) []float64 {
	if len(*s) != n {
		*s = slices.Grow((*s)[:0], n)[:n]
	}
	return *s
}

// zeros resizes the slice and clears it.
func zeros(s *[]float64, n int) []float64 {
	clear(resize(s, n))
	return *s
}

// shape gives m a shape, and whatever entries it happens to have.
func (m *matrix) shape(rows, cols int) {
	m.rows, m.cols = rows, cols
	resize(&m.data, rows*cols)
}

// reset makes m a matrix of zeros.
func (m *matrix) reset(rows, cols int) {
	m.shape(rows, cols)
	clear(m.data)
}

// set copies into m the square matrix with the given entries.
func (m *matrix) set(n int, data []float64) {
	m.shape(n, n)
	copy(m.data, data)
}

func (m *matrix) row(i int) []float64 { return m.data[i*m.cols : (i+1)*m.cols] }

func (m *matrix) at(i, j int) float64 { return m.data[i*m.cols+j] }

func dot(a, b []float64) float64 {
	b = b[:len(a)]
	sum := 0.0
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}

// addScaled adds c·x to y.
func addScaled(y []float64, c float64, x []float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += c * v
	}
}

// addApplied adds m·x to y.
func (m *matrix) addApplied(y, x []float64) {
	for i := range m.rows {
		y[i] += dot(m.row(i), x)
	}
}

// addCombined adds to y the combination of m's first rows with the given weights.
func (m *matrix) addCombined(y []float64, scale float64, weights []float64) {
	for i, weight := range weights {
		addScaled(y, scale*weight, m.row(i))
	}
}

// addOuter adds c·xyᵀ to m.
func (m *matrix) addOuter(c float64, x, y []float64) {
	for i, v := range x {
		addScaled(m.row(i), c*v, y)
	}
}

// product stores a·b in m.
func (m *matrix) product(a, b *matrix) {
	m.reset(a.rows, b.cols)
	for i := range a.rows {
		b.addCombined(m.row(i), 1, a.row(i))
	}
}

// addSandwich adds a·b·aᵀ to m, for a symmetric b.
func (m *matrix) addSandwich(a, b, scratch *matrix) {
	scratch.product(a, b)
	for i := range m.rows {
		for j := range i + 1 {
			sum := m.at(i, j) + dot(scratch.row(i), a.row(j))
			m.data[i*m.cols+j], m.data[j*m.cols+i] = sum, sum
		}
	}
}

// gram stores m·mᵀ in out.
func (m *matrix) gram(out []float64) {
	n, cols := m.rows, m.cols
	for i := range n {
		left, sums, j := m.row(i), out[i*n:][:i+1], 0
		for ; cols < 48 && j+4 <= len(sums); j += 4 { // short rows go faster four at a time
			a, b, c, d := m.data[j*cols:][:len(left)], m.data[(j+1)*cols:][:len(left)], m.data[(j+2)*cols:][:len(left)], m.data[(j+3)*cols:][:len(left)]
			var sa, sb, sc, sd float64
			for t, x := range left {
				sa, sb, sc, sd = sa+x*a[t], sb+x*b[t], sc+x*c[t], sd+x*d[t]
			}
			sums[j], sums[j+1], sums[j+2], sums[j+3] = sa, sb, sc, sd
		}
		for ; j < len(sums); j++ {
			if cols < 12 {
				sums[j] = dot(left, m.data[j*cols:])
			} else {
				sums[j] = floats.Dot(left, m.row(j))
			}
		}
		for j, sum := range sums {
			out[j*n+i] = sum
		}
	}
}

// norm is the largest sum of magnitudes in a row.
func (m *matrix) norm() float64 {
	most := 0.0
	for i := range m.rows {
		most = max(most, floats.Norm(m.row(i), 1))
	}
	return most
}

// root stores in m a square L with LLᵀ = a, for a positive semidefinite a, and
// returns its rank; the columns after that are zero. It is Cholesky's method,
// pivoting on the share of each variance that is left, so units do not matter.
func (m *matrix) root(a *matrix) (rank int) {
	n := a.rows
	m.reset(n, n)
	for ; rank < n; rank++ {
		pivot, variance, best := -1, 0.0, float64(n+2)*2*epsilon
		for i := range n {
			known := m.row(i)[:rank]
			if left := a.at(i, i) - dot(known, known); left > best*math.Abs(a.at(i, i)) {
				pivot, variance, best = i, left, left/a.at(i, i)
			}
		}
		if pivot < 0 {
			break
		}
		scale := 1 / math.Sqrt(variance)
		for i := range n {
			m.data[i*n+rank] = scale * (a.at(i, pivot) - dot(m.row(i)[:rank], m.row(pivot)[:rank]))
		}
	}
	return rank
}

// addDraw adds to y a draw from N(0, m·mᵀ).
func (m *matrix) addDraw(y []float64, stream *random.Stream) {
	for j := range m.cols {
		z := stream.Normal()
		for i := range m.rows {
			y[i] += m.at(i, j) * z
		}
	}
}

// bartlett stores, in m's columns from the given one on, a T for which TTᵀ is
// Wishart with an identity scale. It takes min(m.rows, degrees) columns, all zero.
func (m *matrix) bartlett(column int, degrees int64, stream *random.Stream) {
	for j := range int(min(int64(m.rows), degrees)) {
		m.data[j*m.cols+column+j] = math.Sqrt(stream.ChiSquared(degrees - int64(j)))
		for i := j + 1; i < m.rows; i++ {
			m.data[i*m.cols+column+j] = stream.Normal()
		}
	}
}

// epsilon is the gap between 1 and the next float64.
const epsilon = 0x1p-52

func finite(values []float64) bool {
	for _, v := range values {
		if v*0 != 0 {
			return false
		}
	}
	return true
}

// within says whether every entry of a state is finite and has not passed the limit.
func within(state []float64, limit float64) bool {
	for _, x := range state {
		if !bounded(x, limit) {
			return false
		}
	}
	return true
}

func bounded(x, limit float64) bool { return x <= limit && -x <= limit && x*0 == 0 }
