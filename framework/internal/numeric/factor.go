package numeric

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// Epsilon is the gap between 1 and the next float64.
const Epsilon = 0x1p-52

// Solve is a⁻¹b. If there is none, it is not finite: callers test once, at the end.
func (a Matrix) Solve(b Matrix) Matrix {
	if a.Rows == 1 {
		return b.Scaled(1 / a.Data[0])
	}
	lu := a.Clone()
	pivots := make([]int, a.Rows)
	if !Finite(a.Data...) || !lapack64.Getrf(lu.general(), pivots) {
		return b.Scaled(math.NaN())
	}
	x := b.Clone()
	lapack64.Getrs(blas.NoTrans, lu.general(), x.general(), pivots)
	return x
}

// Eigenvalues gives the eigenvalues, or one NaN if they cannot be found.
func (a Matrix) Eigenvalues() []complex128 {
	if a.Rows == 1 {
		return []complex128{complex(a.Data[0], 0)}
	}
	var eigen mat.Eigen
	if !Finite(a.Data...) || !eigen.Factorize(a.Dense(), mat.EigenNone) {
		return []complex128{cmplx.NaN()}
	}
	return eigen.Values(nil)
}

// SpectralRadius is the largest modulus of some eigenvalues, or NaN if one is.
func SpectralRadius(eigenvalues []complex128) float64 {
	most := 0.0
	for _, v := range eigenvalues {
		most = max(most, cmplx.Abs(v))
	}
	return most
}

// EigenSym gives a symmetric matrix's eigenvalues, rising, and its eigenvectors as
// columns. The eigenvalues are NaN if they cannot be found.
func (a Matrix) EigenSym() ([]float64, Matrix) {
	if a.Rows == 1 {
		return []float64{a.Data[0]}, Identity(1)
	}
	var eigen mat.EigenSym
	vectors := Zeros(a.Rows, a.Rows)
	if !Finite(a.Data...) || !eigen.Factorize(mat.NewSymDense(a.Rows, a.Data), true) {
		return slices.Repeat([]float64{math.NaN()}, a.Rows), vectors
	}
	eigen.VectorsTo(vectors.Dense())
	return eigen.Values(nil), vectors
}

// Norm is the spectral norm, which for a row or a column is its length.
func (a Matrix) Norm() float64 {
	if a.Rows == 1 || a.Cols == 1 {
		return floats.Norm(a.Data, 2)
	}
	if a.Rows > a.Cols {
		a = a.T()
	}
	squares, _ := a.Mul(a.T()).EigenSym()
	return math.Sqrt(squares[a.Rows-1])
}

// SetRoot makes a a square L with LLᵀ = b, for a positive semidefinite b, and
// returns its rank; the columns after that are zero. It is Cholesky's method,
// pivoting on the share of each variance that is left. Gonum's pivots on the
// variances themselves, so that the rank would depend on the units.
func (a *Matrix) SetRoot(b Matrix) (rank int) {
	n := b.Rows
	a.SetZeros(n, n)
	for ; rank < n; rank++ {
		pivot := -1
		variance := 0.0
		share := float64(n+2) * 2 * Epsilon
		for i := range n {
			known := a.Row(i)[:rank]
			if left := b.At(i, i) - Dot(known, known); left > share*math.Abs(b.At(i, i)) {
				pivot, variance = i, left
				share = left / b.At(i, i)
			}
		}
		if pivot < 0 {
			break
		}
		scale := 1 / math.Sqrt(variance)
		for i := range n {
			a.Data[i*n+rank] = scale * (b.At(i, pivot) - Dot(a.Row(i)[:rank], a.Row(pivot)))
		}
	}
	return rank
}
