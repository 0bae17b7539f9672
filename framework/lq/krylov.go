package lq

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// operator is a linear map, known only by what it does to a column. A Jacobian
// of all players' gains is too large to store, and its Krylov spaces are small:
// with identical firms they have two dimensions, however many firms there are.
type operator func(matrix) matrix

// maxKrylov limits the dimension of a Krylov space.
const maxKrylov = 120

// arnoldi is an orthonormal basis of a Krylov space.
type arnoldi struct {
	apply operator
	basis []matrix
}

func newArnoldi(apply operator, first matrix) *arnoldi {
	return &arnoldi{apply, []matrix{first.Scaled(1 / first.Norm())}}
}

// extend adds a vector, and returns the new column of the Hessenberg matrix.
func (a *arnoldi) extend() []float64 {
	w := a.apply(a.basis[len(a.basis)-1]).Clone()
	h := make([]float64, len(a.basis)+1)
	for range 2 {
		for i, v := range a.basis {
			along := v.Dot(w)
			h[i] += along
			floats.AddScaled(w.Data, -along, v.Data)
		}
	}
	h[len(a.basis)] = w.Norm()
	a.basis = append(a.basis, w.Scaled(1/w.Norm()))
	return h
}

// givens is a rotation in a plane.
type givens struct{ cos, sin float64 }

func (g givens) apply(a, b float64) (float64, float64) { return g.cos*a + g.sin*b, g.cos*b - g.sin*a }

// gmres solves Jx = b to a relative tolerance, for a J whose natural size is 1.
// If J is singular it gives the least residual that it can reach.
func gmres(apply operator, b matrix, tolerance float64) matrix {
	x := numeric.Zeros(b.Rows, 1)
	if b.MaxAbs() == 0 {
		return x
	}
	space := newArnoldi(apply, b)
	rhs := []float64{b.Norm()}
	var triangle [][]float64
	var rotations []givens
	for k := 0; k < min(b.Rows, maxKrylov) && math.Abs(rhs[k]) > tolerance*b.Norm(); k++ {
		h := space.extend()
		for i, r := range rotations {
			h[i], h[i+1] = r.apply(h[i], h[i+1])
		}
		pivot := math.Hypot(h[k], h[k+1])
		if !(pivot > 1e-12) {
			break
		}
		cos, sin := h[k]/pivot, h[k+1]/pivot
		h[k] = pivot
		rotations = append(rotations, givens{cos, sin})
		triangle = append(triangle, h)
		rhs = append(rhs[:k], cos*rhs[k], -sin*rhs[k])
	}
	for k, h := range slices.Backward(triangle) {
		y := rhs[k] / h[k]
		floats.AddScaled(rhs[:k], -y, h[:k])
		floats.AddScaled(x.Data, y, space.basis[k].Data)
	}
	return x
}

// minSingularValue estimates the least singular value of J, by one step of inverse iteration.
func minSingularValue(apply operator, size int) float64 {
	b := randomMatrix(size, 1, fixedRand())
	x := gmres(apply, b, 1e-6)
	if size <= maxKrylov && !(apply(x).Plus(-1, b).Norm() < 1e-2*b.Norm()) {
		return 0
	}
	return b.Norm() / x.Norm()
}

// responseSpectrum gives the distinct eigenvalues of I − J, for a J that is right
// to the given precision. Beyond maxKrylov dimensions it gives estimates, of which
// the outermost are the best.
func responseSpectrum(apply operator, size int, precision float64) []complex128 {
	space := newArnoldi(func(v matrix) matrix { return v.Plus(-1, apply(v)) }, randomMatrix(size, 1, fixedRand()))
	most := min(size, maxKrylov)
	hessenberg := numeric.Zeros(most+1, most)
	last := math.NaN()
	for k := 1; ; k++ {
		h := space.extend()
		hessenberg.SetBlock(0, k-1, numeric.Column(h))
		done := k == most || !(h[k] > precision)
		if !done && (k%10 != 0 || size <= 40) {
			continue
		}
		values := hessenberg.Block(0, 0, k, k).Eigenvalues()
		if done || math.Abs(numeric.SpectralRadius(values)-last) <= max(precision, 1e-8)*last {
			return values
		}
		last = numeric.SpectralRadius(values)
	}
}

// equations gives a residual at x and its Jacobian, or nil where it is undefined.
type equations func(x matrix) (matrix, operator)

// newton looks for a root from x, and goes on until rounding stops it. It returns
// its last point, and whether that is near enough to a root to be worth checking.
func newton(f equations, x matrix, precision float64) (matrix, bool) {
	r, jacobian := f(x)
	if jacobian == nil {
		return x, false
	}
	slowSteps := 0
	for i := 0; i < 60 && slowSteps < 5; i++ {
		relative := r.MaxAbs() / magnitude(x)
		if relative <= precision {
			break
		}
		step := gmres(jacobian, r, max(min(1e-3, relative), 0.1*precision/relative))
		shortest := 1e-4
		if !(relative > 1e4*precision) { // so near a root, a full step fails only by rounding
			shortest = 0.5
		}
		y, next, nextJacobian := backtrack(f, x, step, r.Norm(), shortest)
		if nextJacobian == nil {
			break
		}
		slowSteps++
		if next.Norm() < 0.8*r.Norm() {
			slowSteps = 0
		}
		x, r = y, next
		jacobian = nextJacobian
	}
	return x, r.MaxAbs() <= 1e-4*magnitude(x)
}

// backtrack shortens a step from x until the residual's norm falls below norm. The
// Jacobian is nil if it never does.
func backtrack(f equations, x, step matrix, norm, shortest float64) (y, residual matrix, jacobian operator) {
	for length := 1.0; length > shortest; length /= 3 {
		y = x.Plus(-length, step)
		residual, jacobian = f(y)
		if jacobian != nil && residual.Norm() < norm {
			return y, residual, jacobian
		}
	}
	return x, matrix{}, nil
}
