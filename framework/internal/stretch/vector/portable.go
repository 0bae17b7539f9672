package vector

import "math"

// The conversions to float64 below keep the compiler from fusing a product with a sum.

var portable = Kernels{"portable", normalsPortable, linearPortable, curvedPortable, sumsPortable}

func linearPortable(path, noise []float64, k, g, d float64) {
	from, to := path[:len(noise)], path[Lanes:][:len(noise)]
	for i, eta := range noise {
		to[i] = math.FMA(k, from[i], float64(g*eta)+d)
	}
}

// curvedPortable runs Horner's rule in t² on the even and the odd terms apart,
// which halves the chain that each tick waits for.
func curvedPortable(path, v, w, terms []float64) (outside uint64) {
	a, sigma, p, q, c := terms[0], terms[1], terms[2], terms[3], terms[4:]
	from, to, w := path[:len(v)], path[Lanes:][:len(v)], w[:len(v)]
	for i, x := range from {
		t := math.FMA(p, x, q*v[i])
		square := t * t
		if square > 1 {
			return 1
		}
		even, odd := c[len(c)-2], c[len(c)-1]
		for j := len(c) - 3; j > 0; j -= 2 {
			even, odd = math.FMA(even, square, c[j-1]), math.FMA(odd, square, c[j])
		}
		to[i] = math.FMA(odd, t, even) + math.FMA(a, x, sigma*w[i])
	}
	return 0
}

func sumsPortable(partial *[5][group]float64, a, b []float64) {
	b = b[:len(a)]
	for lane := range group {
		var sa, sb, aa, ab, bb float64
		for i := uint(lane); i < uint(len(a)); i += group {
			x, y := a[i], b[i]
			sa, sb, aa, ab, bb = sa+x, sb+y, aa+float64(x*x), ab+float64(x*y), bb+float64(y*y)
		}
		partial[0][lane], partial[1][lane], partial[2][lane], partial[3][lane], partial[4][lane] = sa, sb, aa, ab, bb
	}
}
