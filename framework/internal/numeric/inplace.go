package numeric

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// What follows allocates nothing once it has its room, for code that runs once a
// stretch. No result may share memory with an operand.

// Resize gives a slice a length, and whatever contents it happens to have.
func Resize(s *[]float64, n int) []float64 {
	if len(*s) != n {
		*s = slices.Grow((*s)[:0], n)[:n]
	}
	return *s
}

// Zeroed resizes a slice and clears it.
func Zeroed(s *[]float64, n int) []float64 {
	clear(Resize(s, n))
	return *s
}

// Dot is the product of x and the start of y. Unlike floats.Dot it is inlined,
// which counts for short vectors.
func Dot(x, y []float64) float64 {
	y = y[:len(x)]
	sum := 0.0
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

// AddScaled adds c·x to the start of y. It too is inlined.
func AddScaled(y []float64, c float64, x []float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += c * v
	}
}

// SetShape gives a a shape, and whatever entries it happens to have.
func (a *Matrix) SetShape(rows, cols int) {
	a.Rows, a.Cols = rows, cols
	Resize(&a.Data, rows*cols)
}

// SetZeros makes a a matrix of zeros.
func (a *Matrix) SetZeros(rows, cols int) {
	a.SetShape(rows, cols)
	clear(a.Data)
}

// SetCopy makes a a copy of b.
func (a *Matrix) SetCopy(b Matrix) {
	a.SetShape(b.Rows, b.Cols)
	copy(a.Data, b.Data)
}

// SetBlock overwrites the entries from (i, j) on with b.
func (a Matrix) SetBlock(i, j int, b Matrix) {
	for k := range b.Rows {
		copy(a.Row(i + k)[j:], b.Row(k))
	}
}

// SetProduct makes a the product b·c.
func (a *Matrix) SetProduct(b, c Matrix) {
	a.SetZeros(b.Rows, c.Cols)
	a.AddProduct(1, b, c)
}

// AddOuter adds c·xyᵀ to a.
func (a *Matrix) AddOuter(c float64, x, y []float64) {
	for i, v := range x {
		AddScaled(a.Row(i), c*v, y)
	}
}

// AddSandwich adds b·c·bᵀ to a, for a symmetric c.
func (a Matrix) AddSandwich(b, c Matrix, scratch *Matrix) {
	scratch.SetProduct(b, c)
	for i := range a.Rows {
		for j := range i + 1 {
			sum := a.At(i, j) + Dot(scratch.Row(i), b.Row(j))
			a.Data[i*a.Cols+j] = sum
			a.Data[j*a.Cols+i] = sum
		}
	}
}

// AddMulVec adds a·x to y.
func AddMulVec(y []float64, a *Matrix, x []float64) {
	for i := range a.Rows {
		y[i] += Dot(a.Row(i), x)
	}
}

// AddRows adds to y the first rows of a, each times c and its weight.
func AddRows(y []float64, c float64, weights []float64, a *Matrix) {
	for i, weight := range weights {
		AddScaled(y, c*weight, a.Row(i))
	}
}

// Gram stores the entries of a·aᵀ in out.
func Gram(out []float64, a Matrix) {
	const (
		short = 48 // rows shorter than this go faster four at a time
		tiny  = 12 // and these by Dot than by floats.Dot
	)
	for i := range a.Rows {
		left := a.Row(i)
		sums := out[i*a.Rows:][:i+1]
		j := 0
		for ; a.Cols < short && j+4 <= len(sums); j += 4 {
			fourDots((*[4]float64)(sums[j:]), left, a.Data[j*a.Cols:])
		}
		for ; j < len(sums); j++ {
			if a.Cols < tiny {
				sums[j] = Dot(left, a.Row(j))
			} else {
				sums[j] = floats.Dot(left, a.Row(j))
			}
		}
		for j, sum := range sums {
			out[j*a.Rows+i] = sum
		}
	}
}

// fourDots stores the products of x and four rows of its length.
func fourDots(out *[4]float64, x, rows []float64) {
	n := len(x)
	a, b := rows[:n], rows[n:][:n]
	c, d := rows[2*n:][:n], rows[3*n:][:n]
	var sumA, sumB, sumC, sumD float64
	for t, v := range x {
		sumA += v * a[t]
		sumB += v * b[t]
		sumC += v * c[t]
		sumD += v * d[t]
	}
	*out = [4]float64{sumA, sumB, sumC, sumD}
}
