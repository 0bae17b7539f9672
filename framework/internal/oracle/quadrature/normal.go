package quadrature

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/samplemv"

	"github.com/oligo-sim/oligo/framework/game"
)

// normalRule serves independent standard normals. Small rules are Gauss–Hermite;
// large ones are lattices, which are as good for a smooth function and better at a kink.
func normalRule(dimension, size int) Rule {
	switch {
	case dimension == 1 && size > 16:
		return lattice(size, 1)
	case dimension == 2 && size > 300:
		small, large := 1, 2
		for large < size {
			small, large = large, small+large
		}
		return lattice(large, 1, small) // Fibonacci's, the most even in the plane
	case dimension <= maxProductAxes:
		return product(slices.Repeat([]Rule{hermite(axisSize(dimension, size))}, dimension))
	}
	return halton(game.Normal, dimension, size)
}

// lattice is the trapezoid rule on the points i·strides/size of a periodic box. The
// change of variable x = 2·sinh t crowds them where the mass is, and ends at ±6.8.
func lattice(size int, strides ...int) (r Rule) {
	for i := range size {
		weight := 1.0
		for _, stride := range strides {
			t := 1.94 * (float64(2*(i*stride%size)+1)/float64(size) - 1)
			x := 2 * math.Sinh(t)
			r.Points = append(r.Points, x)
			weight = weight * math.Cosh(t) * math.Exp(-x*x/2)
		}
		r.Weights = append(r.Weights, weight)
	}
	return r
}

// hermite is the Gauss–Hermite rule with the given number of points.
func hermite(size int) Rule {
	r := Rule{Points: make([]float64, size), Weights: make([]float64, size)}
	quad.Hermite{}.FixedLocations(r.Points, r.Weights, math.Inf(-1), math.Inf(1))
	floats.Scale(math.Sqrt2, r.Points)
	return r
}

// halton takes quasi-random points with their mirror images, and transforms them
// to have exactly the identity as covariance.
func halton(noise game.Noise, dimension, size int) (r Rule) {
	pairs := max(size/2, 2*dimension)
	points := mat.NewDense(pairs, dimension, nil)
	cube := distmv.NewUnitUniform(dimension, nil)
	samplemv.Halton{Kind: samplemv.Owen, Q: cube, Src: rand.NewPCG(1, uint64(pairs))}.Sample(points)
	points.Apply(func(_, _ int, p float64) float64 { return Quantile(noise, p) }, points)
	// With points = UΣVᵀ, the nearest matrix with orthonormal columns is UVᵀ.
	var svd mat.SVD
	var u, v mat.Dense
	svd.Factorize(points, mat.SVDThin)
	svd.UTo(&u)
	svd.VTo(&v)
	points.Mul(&u, v.T())
	for _, sign := range []float64{1, -1} {
		for _, x := range points.RawMatrix().Data {
			r.Points = append(r.Points, sign*math.Sqrt(float64(pairs))*x)
		}
	}
	r.Weights = slices.Repeat([]float64{1}, 2*pairs)
	return r
}
