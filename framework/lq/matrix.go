package lq

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// matrix gives NaN where an operation fails, which callers test for once, at the end.
type matrix = numeric.Matrix

func randomMatrix(rows, cols int, rng *rand.Rand) matrix {
	a := numeric.Zeros(rows, cols)
	for i := range a.Data {
		a.Data[i] = rng.NormFloat64()
	}
	return a
}

// mapSingularValues replaces each singular value σ by to(σ), where to(0) = 0.
func mapSingularValues(a matrix, to func(float64) float64) matrix {
	if a.Rows > a.Cols {
		return mapSingularValues(a.T(), to).T()
	}
	squares, u := a.Mul(a.T()).EigenSym()
	parts := u.T().Mul(a)
	for i := range squares {
		if sigma := floats.Norm(parts.Row(i), 2); sigma > 0 {
			floats.Scale(to(sigma)/sigma, parts.Row(i))
		}
	}
	return u.Mul(parts)
}

// withinNorm says whether the norm is at most bound, where 0 is no bound.
func withinNorm(a matrix, bound float64) bool {
	return bound == 0 || floats.Norm(a.Data, 2) <= bound || a.Norm() <= bound
}

// clipNorm is the nearest matrix within the bound.
func clipNorm(a matrix, bound float64) matrix {
	if withinNorm(a, bound) {
		return a
	}
	return mapSingularValues(a, func(sigma float64) float64 { return min(sigma, bound) })
}
