package numeric

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Matrix is a row-major matrix that may have no rows or no columns. Most have a
// handful of entries, where gonum's mat.Dense spends longer on checks and dispatch
// than on arithmetic (see BenchmarkProduct). Large products and all
// factorisations but [Matrix.SetRoot] are gonum's.
//
// The methods in this file return new values, so that formulas read as written.
// Those whose names start with Set or Add work in place.
type Matrix struct {
	Rows, Cols int
	Data       []float64
}

// View is the matrix with the given entries, which it shares.
func View(rows, cols int, data []float64) Matrix { return Matrix{rows, cols, data} }

// Column is the column with the given entries, which it shares.
func Column(values []float64) Matrix { return Matrix{len(values), 1, values} }

// Zeros is a matrix of zeros.
func Zeros(rows, cols int) Matrix { return Matrix{rows, cols, make([]float64, rows*cols)} }

// Identity is the n×n identity.
func Identity(n int) Matrix {
	a := Zeros(n, n)
	for i := range n {
		a.Data[i*n+i] = 1
	}
	return a
}

// At is an entry. It and Row take a pointer, as a copy would cost more than they do.
func (a *Matrix) At(i, j int) float64 { return a.Data[i*a.Cols+j] }

// Row is a view of a row.
func (a *Matrix) Row(i int) []float64 { return a.Data[i*a.Cols : (i+1)*a.Cols] }

// Band is a view of count rows.
func (a Matrix) Band(first, count int) Matrix {
	return Matrix{count, a.Cols, slices.Clip(a.Data[first*a.Cols : (first+count)*a.Cols])}
}

// Block is a copy of the rows×cols entries from (i, j) on.
func (a Matrix) Block(i, j, rows, cols int) Matrix {
	b := Zeros(rows, cols)
	for k := range rows {
		copy(b.Row(k), a.Row(i + k)[j:])
	}
	return b
}

// Clone is a copy.
func (a Matrix) Clone() Matrix { return Matrix{a.Rows, a.Cols, slices.Clone(a.Data)} }

// T is the transpose. That of a row or a column shares its entries.
func (a Matrix) T() Matrix {
	if a.Rows == 1 || a.Cols == 1 {
		return Matrix{a.Cols, a.Rows, a.Data}
	}
	b := Zeros(a.Cols, a.Rows)
	for i := range a.Rows {
		for j, v := range a.Row(i) {
			b.Data[j*a.Rows+i] = v
		}
	}
	return b
}

// Scaled is s·a.
func (a Matrix) Scaled(s float64) Matrix {
	b := Zeros(a.Rows, a.Cols)
	for i, v := range a.Data {
		b.Data[i] = s * v
	}
	return b
}

// Plus is a + s·b.
func (a Matrix) Plus(s float64, b Matrix) Matrix {
	c := Zeros(a.Rows, a.Cols)
	for i, v := range b.Data {
		c.Data[i] = a.Data[i] + s*v
	}
	return c
}

// Symmetric is (a + aᵀ)/2.
func (a Matrix) Symmetric() Matrix {
	b := Zeros(a.Rows, a.Cols)
	for i := range a.Rows {
		for j, v := range a.Row(i) {
			b.Data[i*a.Cols+j] = (v + a.At(j, i)) / 2
		}
	}
	return b
}

// Mul is a·b.
func (a Matrix) Mul(b Matrix) Matrix { return Zeros(a.Rows, b.Cols).AddProduct(1, a, b) }

// PlusMul is a + s·b·c.
func (a Matrix) PlusMul(s float64, b, c Matrix) Matrix { return a.Clone().AddProduct(s, b, c) }

// AddProduct adds s·b·c to a, and returns a.
func (a Matrix) AddProduct(s float64, b, c Matrix) Matrix {
	const wide = 8 // from this many columns on, gonum is faster
	if c.Cols >= wide {
		blas64.Gemm(blas.NoTrans, blas.NoTrans, s, b.general(), c.general(), 1, a.general())
		return a
	}
	for i := range b.Rows {
		left := b.Row(i)
		for j := range c.Cols {
			sum := 0.0
			for k, v := range left {
				sum += v * c.Data[k*c.Cols+j]
			}
			a.Data[i*c.Cols+j] += s * sum
		}
	}
	return a
}

// Dot is the trace of aᵀb.
func (a Matrix) Dot(b Matrix) float64 { return floats.Dot(a.Data, b.Data) }

// Trace is the sum of the diagonal.
func (a Matrix) Trace() float64 {
	sum := 0.0
	for i := range a.Rows {
		sum += a.At(i, i)
	}
	return sum
}

// MaxAbs is the largest entry in magnitude, or NaN if there is a NaN.
func (a Matrix) MaxAbs() float64 {
	most := 0.0
	for _, v := range a.Data {
		most = max(most, math.Abs(v))
	}
	return most
}

// Dense is gonum's view of a matrix that is not empty.
func (a Matrix) Dense() *mat.Dense { return mat.NewDense(a.Rows, a.Cols, a.Data) }

func (a Matrix) general() blas64.General {
	return blas64.General{Rows: a.Rows, Cols: a.Cols, Stride: max(a.Cols, 1), Data: a.Data}
}
