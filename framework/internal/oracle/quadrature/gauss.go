package quadrature

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// Quantile is the shock below which a share p of the noise lies, for p in [0, 1).
func Quantile(noise game.Noise, p float64) float64 {
	centred := max(2*p-1, numeric.Epsilon-1)
	switch noise {
	case game.Uniform:
		return math.Sqrt(3) * centred
	case game.Sign:
		return math.Copysign(1, centred)
	case game.Laplace:
		return math.Copysign(math.Log1p(-math.Abs(centred))/math.Sqrt2, centred)
	}
	return math.Sqrt2 * math.Erfinv(centred)
}

// reach bounds all but a negligible share of a continuous noise.
func reach(noise game.Noise) float64 {
	switch noise {
	case game.Uniform:
		return math.Sqrt(3)
	case game.Laplace:
		return 18
	}
	return 7.5
}

// density is that of a continuous noise within its reach, up to a factor.
func density(noise game.Noise, x float64) float64 {
	switch noise {
	case game.Uniform:
		return 1
	case game.Laplace:
		return math.Exp(-math.Sqrt2 * math.Abs(x))
	}
	return math.Exp(-x * x / 2)
}

// gauss is the Gauss rule for the noise's density between two shocks, by the method
// of Golub and Welsch (1969). Lanczos's recurrence on a fine rule gives the Jacobi
// matrix, whose eigenvalues are the points.
func gauss(noise game.Noise, low, high float64, size int) Rule {
	const half = 40
	x := make([]float64, 2*half)
	basis := make([]float64, 2*half)
	split := (low + high) / 2
	if low < 0 && high > 0 {
		split = 0 // where Laplace's density has a kink
	}
	quad.Legendre{}.FixedLocations(x[:half], basis[:half], low, split)
	quad.Legendre{}.FixedLocations(x[half:], basis[half:], split, high)
	for i, weight := range basis {
		basis[i] = math.Sqrt(weight * density(noise, x[i]))
	}
	mass := floats.Dot(basis, basis)
	floats.Scale(1/math.Sqrt(mass), basis)

	jacobi := numeric.Zeros(size, size)
	previous := make([]float64, len(x))
	coupling := 0.0
	for k := range size {
		next := floats.MulTo(make([]float64, len(x)), x, basis)
		jacobi.Row(k)[k] = floats.Dot(next, basis)
		floats.AddScaled(next, -jacobi.At(k, k), basis)
		floats.AddScaled(next, -coupling, previous)
		coupling = floats.Norm(next, 2)
		floats.Scale(1/coupling, next)
		previous, basis = basis, next
		if k+1 < size {
			jacobi.Row(k)[k+1] = coupling
			jacobi.Row(k + 1)[k] = coupling
		}
	}
	points, vectors := jacobi.EigenSym()
	r := Rule{Points: points}
	for _, first := range vectors.Row(0) {
		r.Weights = append(r.Weights, mass*first*first)
	}
	return r
}
