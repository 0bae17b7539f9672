package bellman

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// Range is an interval of states.
type Range struct{ Low, High float64 }

// emptyRange is the one from which others are grown.
var emptyRange = Range{math.Inf(1), math.Inf(-1)}

func (r Range) width() float64 { return r.High - r.Low }

// with grows the range to hold the finite ones among the states.
func (r Range) with(states ...float64) Range {
	for _, x := range states {
		if numeric.Finite(x) {
			r = Range{min(r.Low, x), max(r.High, x)}
		}
	}
	return r
}

// atLeast grows the range about its middle to the given width.
func (r Range) atLeast(width float64) Range {
	pad := max(width-r.width(), 0) / 2
	return Range{r.Low - pad, r.High + pad}
}

// grid is evenly spaced knots, one more than a multiple of 8.
type grid struct {
	Range
	knots int
}

func (g grid) states() []float64 { return floats.Span(make([]float64, g.knots), g.Low, g.High) }

// position is a state in units of knots.
func (g grid) position(x float64) float64 { return (x - g.Low) * float64(g.knots-1) / g.width() }

// stencil interpolates as Σ weights[k]·values[knots[k]].
type stencil struct {
	knots   [5]int
	weights [5]float64
}

// stencil is Catmull and Rom's cubic inside the grid and made of parabolas outside,
// so it is exact for the quadratic values of a linear market.
func (g grid) stencil(x float64) stencil {
	t := g.position(x)
	last := g.knots - 1
	if t >= 1 && t < float64(last-1) {
		i := int(t)
		a, b, c, d := cubic(t - float64(i))
		return stencil{[5]int{i - 1, i, i + 1, i + 2}, [5]float64{a, b, c, d}}
	}
	edge, inward := 0, 1
	if t > 1 {
		edge = last
		inward = -1
		t = float64(last) - t
	}
	if t >= 0 {
		a, b, c := parabola(t)
		return stencil{[5]int{edge, edge + inward, edge + 2*inward}, [5]float64{a, b, c}}
	}
	// The parabola through the nearest quarter of the grid gives way to that through
	// all of it, lest a wrinkle at the edge be magnified far away.
	t /= float64(last)
	far := t * t / (t*t + 0.25)
	eighth := inward * last / 8
	a, b, c := parabola(8 * t)
	d, e, f := parabola(2 * t)
	return stencil{
		[5]int{edge, edge + eighth, edge + 2*eighth, edge + 4*eighth, edge + 8*eighth},
		[5]float64{a + far*(d-a), (1 - far) * b, (1 - far) * c, far * e, far * f},
	}
}

// cubic weights the values at −1, 0, 1 and 2.
func cubic(t float64) (a, b, c, d float64) {
	s := 1 - t
	return -t * s * s / 2, s + t*s*(1-1.5*t), t + t*s*(1-1.5*s), -t * t * s / 2
}

// parabola weights the values at 0, 1 and 2.
func parabola(t float64) (a, b, c float64) {
	return (t - 1) * (t - 2) / 2, t * (2 - t), t * (t - 1) / 2
}

// linearStencil is linear interpolation, held at the edges. Its weights are probabilities.
func (g grid) linearStencil(x float64) stencil {
	t := min(max(g.position(x), 0), float64(g.knots-1))
	i := min(int(t), g.knots-2)
	t -= float64(i)
	return stencil{[5]int{i, i + 1}, [5]float64{1 - t, t}}
}

// at interpolates between values at the knots, by the stencil.
func (g grid) at(values []float64, x float64) (sum float64) {
	if t := g.position(x); t >= 1 && t < float64(g.knots-2) { // the hot path
		i := int(t)
		a, b, c, d := cubic(t - float64(i))
		return a*values[i-1] + b*values[i] + c*values[i+1] + d*values[i+2]
	}
	s := g.stencil(x)
	for k, weight := range s.weights {
		sum += weight * values[s.knots[k]]
	}
	return sum
}

// spread shares a mass among the knots.
func (s stencil) spread(masses []float64, mass float64) {
	for k, weight := range s.weights {
		masses[s.knots[k]] += mass * weight
	}
}
