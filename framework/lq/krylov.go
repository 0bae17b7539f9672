package lq

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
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
	return &arnoldi{apply, []matrix{first.scaled(1 / first.norm())}}
}

// extend adds a vector, and returns the new column of the Hessenberg matrix.
func (a *arnoldi) extend() []float64 {
	w := a.apply(a.basis[len(a.basis)-1]).clone()
	h := make([]float64, len(a.basis)+1)
	for range 2 {
		for i, v := range a.basis {
			along := v.dot(w)
			h[i] += along
			floats.AddScaled(w.v, -along, v.v)
		}
	}
	h[len(a.basis)] = w.norm()
	a.basis = append(a.basis, w.scaled(1/w.norm()))
	return h
}

// gmres solves Jx = b to a relative tolerance, for a J whose natural size is 1.
// If J is singular it gives the least residual that it can reach.
func gmres(apply operator, b matrix, tolerance float64) matrix {
	x := zeros(b.rows, 1)
	if b.largest() == 0 {
		return x
	}
	space, rhs := newArnoldi(apply, b), []float64{b.norm()}
	var triangle [][]float64
	var turns [][2]float64
	for k := 0; k < min(b.rows, maxKrylov) && math.Abs(rhs[k]) > tolerance*b.norm(); k++ {
		h := space.extend()
		for i, t := range turns {
			h[i], h[i+1] = t[0]*h[i]+t[1]*h[i+1], t[0]*h[i+1]-t[1]*h[i]
		}
		pivot := math.Hypot(h[k], h[k+1])
		if !(pivot > 1e-12) {
			break
		}
		cos, sin := h[k]/pivot, h[k+1]/pivot
		h[k] = pivot
		turns, triangle = append(turns, [2]float64{cos, sin}), append(triangle, h)
		rhs = append(rhs[:k], cos*rhs[k], -sin*rhs[k])
	}
	for k, h := range slices.Backward(triangle) {
		y := rhs[k] / h[k]
		floats.AddScaled(rhs[:k], -y, h[:k])
		floats.AddScaled(x.v, y, space.basis[k].v)
	}
	return x
}

// leastStretch estimates the least singular value of J, by one step of inverse iteration.
func leastStretch(apply operator, size int) float64 {
	b := randomMatrix(size, 1, fixedRand())
	x := gmres(apply, b, 1e-6)
	if size <= maxKrylov && !(apply(x).plus(-1, b).norm() < 1e-2*b.norm()) {
		return 0
	}
	return b.norm() / x.norm()
}

// responseSpectrum gives the distinct eigenvalues of I − J, for a J that is right
// to the given precision. Beyond maxKrylov dimensions it gives estimates, of which
// the outermost are the best.
func responseSpectrum(apply operator, size int, precision float64) []complex128 {
	space := newArnoldi(func(v matrix) matrix { return v.plus(-1, apply(v)) }, randomMatrix(size, 1, fixedRand()))
	most := min(size, maxKrylov)
	hessenberg, last := zeros(most+1, most), math.NaN()
	for k := 1; ; k++ {
		h := space.extend()
		hessenberg.place(0, k-1, column(h))
		done := k == most || !(h[k] > precision)
		if !done && (k%10 != 0 || size <= 40) {
			continue
		}
		values := hessenberg.block(0, 0, k, k).eigenvalues()
		if done || math.Abs(radius(values)-last) <= max(precision, 1e-8)*last {
			return values
		}
		last = radius(values)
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
	for i, slow := 0, 0; i < 60 && slow < 5; i++ {
		relative := r.largest() / magnitude(x)
		if relative <= precision {
			break
		}
		step := gmres(jacobian, r, max(min(1e-3, relative), 0.1*precision/relative))
		improved := false
		for length := 1.0; length > 1e-4 && !improved && (length == 1 || relative > 1e4*precision); length /= 3 {
			y := x.plus(-length, step)
			if s, j := f(y); j != nil && s.norm() < r.norm() {
				if slow++; s.norm() < 0.8*r.norm() {
					slow = 0
				}
				x, r, jacobian, improved = y, s, j, true
			}
		}
		if !improved {
			break
		}
	}
	return x, r.largest() <= 1e-4*magnitude(x)
}
