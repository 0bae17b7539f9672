package lq

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/oligo-sim/oligo/framework/game"
)

// typingError is how far a correlation may be off, when the covariances were typed to four digits.
const typingError = 5e-4

// repaired is a semidefinite matrix with the same variances, if rounding is all
// that is wrong with a covariance. Any other comes back as it is.
func repaired(typed [][]float64) [][]float64 {
	n := len(typed)
	flat := slices.Concat(typed...)
	ragged := slices.ContainsFunc(typed, func(row []float64) bool { return len(row) != n })
	if n == 0 || ragged || game.CheckCovariance(flat, n) == nil {
		return typed
	}
	root, ok := squareRoot(flat, n)
	if !ok {
		return typed
	}
	rows := slices.Collect(slices.Chunk(root, n))
	for i, row := range rows {
		if length := floats.Norm(row, 2); length > 0 {
			floats.Scale(math.Sqrt(typed[i][i])/length, row)
		}
	}
	near := make([][]float64, n)
	for i := range n {
		for j := range n {
			near[i] = append(near[i], floats.Dot(rows[i], rows[j]))
			if !(math.Abs(near[i][j]-typed[i][j]) <= typingError*math.Sqrt(typed[i][i])*math.Sqrt(typed[j][j])) {
				return typed
			}
		}
	}
	return near
}

// squareRoot finds G with GGᵀ = covariance, which may be singular, leaving out any negative
// eigenvalue. It takes the symmetric root of the correlations, so that a large
// variance does not swamp a small one, and uncorrelated states get a shock each.
func squareRoot(covariance []float64, n int) ([]float64, bool) {
	deviation := func(i int) float64 { return math.Sqrt(covariance[i*n+i]) }
	correlation := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			if scale := deviation(i) * deviation(j); scale > 0 {
				correlation.SetSym(i, j, covariance[i*n+j]/scale)
			}
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(correlation, true) {
		return nil, false
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	root := make([]float64, n*n)
	for k, value := range eigen.Values(nil) {
		if value < 1e-14*float64(n) {
			continue // the root of a rounding error would leak noise into a direction that has none
		}
		for i := range n {
			for j := range n {
				root[i*n+j] += deviation(i) * math.Sqrt(value) * vectors.At(i, k) * vectors.At(j, k)
			}
		}
	}
	return root, true
}
