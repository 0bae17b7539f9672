package lq

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// matrix is a row-major matrix whose operations return new values, so that
// formulas read as written. Most here are tiny, where mat.Dense spends longer on
// dispatch than on arithmetic (see BenchmarkProduct). Where an operation fails
// its result is NaN, which callers test for once, at the end.
type matrix struct {
	rows, cols int
	v          []float64
}

func zeros(rows, cols int) matrix { return matrix{rows, cols, make([]float64, rows*cols)} }

func column(values []float64) matrix { return matrix{len(values), 1, values} }

func identity(n int) matrix {
	a := zeros(n, n)
	for i := range n {
		a.v[i*n+i] = 1
	}
	return a
}

func randomMatrix(rows, cols int, rng *rand.Rand) matrix {
	a := zeros(rows, cols)
	for i := range a.v {
		a.v[i] = rng.NormFloat64()
	}
	return a
}

func (a matrix) at(i, j int) float64 { return a.v[i*a.cols+j] }

func (a matrix) row(i int) []float64 { return a.v[i*a.cols : (i+1)*a.cols] }

// band is a view of count rows.
func (a matrix) band(first, count int) matrix {
	return matrix{count, a.cols, a.v[first*a.cols : (first+count)*a.cols : (first+count)*a.cols]}
}

// block is a copy of the rows×cols entries from (i, j) on.
func (a matrix) block(i, j, rows, cols int) matrix {
	b := zeros(rows, cols)
	for k := range rows {
		copy(b.row(k), a.row(i + k)[j:])
	}
	return b
}

// place overwrites the entries from (i, j) on with b.
func (a matrix) place(i, j int, b matrix) {
	for k := range b.rows {
		copy(a.row(i + k)[j:], b.row(k))
	}
}

func (a matrix) clone() matrix { return matrix{a.rows, a.cols, slices.Clone(a.v)} }

// t is the transpose. That of a row or a column shares its entries.
func (a matrix) t() matrix {
	if a.rows == 1 || a.cols == 1 {
		return matrix{a.cols, a.rows, a.v}
	}
	b := zeros(a.cols, a.rows)
	for i := range a.rows {
		for j, v := range a.row(i) {
			b.v[j*a.rows+i] = v
		}
	}
	return b
}

func (a matrix) scaled(s float64) matrix {
	b := zeros(a.rows, a.cols)
	for i, v := range a.v {
		b.v[i] = s * v
	}
	return b
}

// plus is a + s·b.
func (a matrix) plus(s float64, b matrix) matrix {
	c := zeros(a.rows, a.cols)
	for i, v := range b.v {
		c.v[i] = a.v[i] + s*v
	}
	return c
}

// symmetric is (a + aᵀ)/2.
func (a matrix) symmetric() matrix {
	b := zeros(a.rows, a.cols)
	for i := range a.rows {
		for j, v := range a.row(i) {
			b.v[i*a.cols+j] = (v + a.v[j*a.cols+i]) / 2
		}
	}
	return b
}

func (a matrix) mul(b matrix) matrix { return zeros(a.rows, b.cols).accumulate(1, a, b) }

// plusMul is a + s·b·c.
func (a matrix) plusMul(s float64, b, c matrix) matrix { return a.clone().accumulate(s, b, c) }

// accumulate adds s·b·c to a in place.
func (a matrix) accumulate(s float64, b, c matrix) matrix {
	if c.cols >= 8 {
		blas64.Gemm(blas.NoTrans, blas.NoTrans, s, b.general(), c.general(), 1, a.general())
		return a
	}
	for i := range b.rows {
		left := b.row(i)
		for j := range c.cols {
			sum := 0.0
			for k, v := range left {
				sum += v * c.v[k*c.cols+j]
			}
			a.v[i*c.cols+j] += s * sum
		}
	}
	return a
}

// dot is the trace of aᵀb.
func (a matrix) dot(b matrix) float64 { return floats.Dot(a.v, b.v) }

func (a matrix) trace() float64 {
	sum := 0.0
	for i := range a.rows {
		sum += a.at(i, i)
	}
	return sum
}

// largest is the largest entry in magnitude, or NaN if there is a NaN.
func (a matrix) largest() float64 {
	most := 0.0
	for _, v := range a.v {
		most = max(most, math.Abs(v))
	}
	return most
}

func (a matrix) general() blas64.General {
	return blas64.General{Rows: a.rows, Cols: a.cols, Stride: a.cols, Data: a.v}
}

func (a matrix) dense() *mat.Dense { return mat.NewDense(a.rows, a.cols, a.v) }

// solve is a⁻¹b.
func (a matrix) solve(b matrix) matrix {
	if a.rows == 1 {
		return b.scaled(1 / a.v[0])
	}
	lu, x, pivots := a.clone(), b.clone(), make([]int, a.rows)
	if !finite(a.v...) || !lapack64.Getrf(lu.general(), pivots) {
		return b.scaled(math.NaN())
	}
	lapack64.Getrs(blas.NoTrans, lu.general(), x.general(), pivots)
	return x
}

func (a matrix) eigenvalues() []complex128 {
	if a.rows == 1 {
		return []complex128{complex(a.v[0], 0)}
	}
	var eigen mat.Eigen
	if !finite(a.v...) || !eigen.Factorize(a.dense(), mat.EigenNone) {
		return []complex128{cmplx.NaN()}
	}
	return eigen.Values(nil)
}

func radius(eigenvalues []complex128) float64 {
	most := 0.0
	for _, v := range eigenvalues {
		most = max(most, cmplx.Abs(v))
	}
	return most
}

// spectrum gives a symmetric matrix's eigenvalues, rising, and its eigenvectors as columns.
func (a matrix) spectrum() ([]float64, matrix) {
	if a.rows == 1 {
		return []float64{a.v[0]}, identity(1)
	}
	var eigen mat.EigenSym
	vectors := zeros(a.rows, a.rows)
	if !finite(a.v...) || !eigen.Factorize(mat.NewSymDense(a.rows, a.v), true) {
		return slices.Repeat([]float64{math.NaN()}, a.rows), vectors
	}
	eigen.VectorsTo(vectors.dense())
	return eigen.Values(nil), vectors
}

// norm is the spectral norm, which for a row or a column is its length.
func (a matrix) norm() float64 {
	if a.rows == 1 || a.cols == 1 {
		return floats.Norm(a.v, 2)
	}
	if a.rows > a.cols {
		a = a.t()
	}
	squares, _ := a.mul(a.t()).spectrum()
	return math.Sqrt(squares[a.rows-1])
}

// stretched replaces each singular value σ by to(σ), where to(0) = 0.
func (a matrix) stretched(to func(float64) float64) matrix {
	if a.rows > a.cols {
		return a.t().stretched(to).t()
	}
	squares, u := a.mul(a.t()).spectrum()
	parts := u.t().mul(a)
	for i := range squares {
		if sigma := floats.Norm(parts.row(i), 2); sigma > 0 {
			floats.Scale(to(sigma)/sigma, parts.row(i))
		}
	}
	return u.mul(parts)
}

// within says whether the norm is at most bound, where 0 is no bound.
func (a matrix) within(bound float64) bool {
	return bound == 0 || floats.Norm(a.v, 2) <= bound || a.norm() <= bound
}

// clipped is the nearest matrix within the bound.
func (a matrix) clipped(bound float64) matrix {
	if a.within(bound) {
		return a
	}
	return a.stretched(func(sigma float64) float64 { return min(sigma, bound) })
}

func finite(values ...float64) bool {
	for _, v := range values {
		if v*0 != 0 {
			return false
		}
	}
	return true
}
