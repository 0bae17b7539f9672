// Package quadrature takes expectations over a market's shocks.
package quadrature

import (
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/game"
)

// maxProductAxes is the most shocks for which a rule is a product of one for each.
const maxProductAxes = 3

// Rule is a quadrature rule.
type Rule struct {
	// Points has a row for each of the Weights, which sum to 1.
	Points, Weights []float64
}

// Shocks is the distribution of one step's shocks. It never changes.
type Shocks struct {
	Noise game.Noise
	Count int
	// jumps lists for each shock the values at which the step jumps, or is nil.
	jumps [][]float64
}

// Of gives the shocks of a market whose step does not jump. See [Probe] for any other.
func Of(spec *game.Spec) Shocks { return Shocks{Noise: spec.Noise, Count: spec.Shocks} }

// Rule makes a fixed rule of about the given size, or larger where that is too few
// for the shocks and their jumps. It has positive weights, and integrates cubics to about eight digits.
func (s Shocks) Rule(size int) Rule {
	var r Rule
	switch {
	case s.Count == 0:
		r.Weights = []float64{1}
	case s.Noise == game.Normal && s.jumps == nil:
		r = normalRule(s.Count, size)
	case s.Count <= maxProductAxes || s.Noise == game.Sign && s.Count <= 6:
		axes := make([]Rule, s.Count)
		for i := range axes {
			axes[i] = s.axis(i, axisSize(s.Count, size))
		}
		r = product(axes)
	default:
		r = halton(s.Noise, s.Count, size)
	}
	floats.Scale(1/floats.Sum(r.Weights), r.Weights)
	return r
}

// axis is a rule for one shock that no jump lies inside. A small one has a Gauss
// rule between each two jumps. A large one has many short panels, crowded where the
// mass is, and so copes with a kink.
func (s Shocks) axis(shock, size int) (r Rule) {
	if s.Noise == game.Sign {
		return Rule{Points: []float64{-1, 1}, Weights: []float64{1, 1}}
	}
	panels := 1
	if size > 16 {
		panels, size = size/3, 3
	}
	end := math.Asinh(reach(s.Noise) / 2)
	edges := floats.Span(make([]float64, panels+1), -end, end)
	for i, t := range edges {
		edges[i] = 2 * math.Sinh(t)
	}
	if s.jumps != nil {
		edges = append(edges, s.jumps[shock]...)
		slices.Sort(edges)
	}
	for i, low := range edges[:len(edges)-1] {
		if high := edges[i+1]; high > low {
			panel := gauss(s.Noise, low, high, size)
			r.Points = append(r.Points, panel.Points...)
			r.Weights = append(r.Weights, panel.Weights...)
		}
	}
	return r
}

func axisSize(dimension, size int) int {
	return max(2, int(math.Round(math.Pow(float64(size), 1/float64(dimension)))))
}

// product combines a rule for each shock, with the first changing fastest.
func product(axes []Rule) (r Rule) {
	size := 1
	for _, axis := range axes {
		size *= len(axis.Weights)
	}
	for i := range size {
		weight := 1.0
		for _, axis := range axes {
			k := i % len(axis.Weights)
			r.Points = append(r.Points, axis.Points[k])
			weight *= axis.Weights[k]
			i /= len(axis.Weights)
		}
		r.Weights = append(r.Weights, weight)
	}
	return r
}

// Sequence gives an even number of quasi-random draws of equal weight, a row each,
// with every second the mirror image of the one before. It is far coarser than a
// [Rule] for a smooth function, but a jump anywhere costs it little. The draws are
// the quantiles of multiples of the square roots of primes (Richtmyer's sequence).
func (s Shocks) Sequence(count int) []float64 {
	draws := make([]float64, count*s.Count)
	prime := 1
	for i := range s.Count {
		prime = nextPrime(prime)
		stride := math.Sqrt(float64(prime))
		for row := 0; row < count; row += 2 {
			_, p := math.Modf(float64(row+1) / 2 * stride)
			x := Quantile(s.Noise, p)
			draws[row*s.Count+i] = x
			draws[(row+1)*s.Count+i] = -x
		}
	}
	return draws
}

func nextPrime(after int) int {
	for n := after + 1; ; n++ {
		if big.NewInt(int64(n)).ProbablyPrime(0) {
			return n
		}
	}
}
