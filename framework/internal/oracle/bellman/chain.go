package bellman

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// longRunDiscount is the discount that stands for the long run. Below 1, it gives a chain
// with several laws, or a periodic one, the law that follows from its start.
const longRunDiscount = 1 - 1e-10

// negligibleLeak is the share of a law that may leave its grid in a tick.
const negligibleLeak = 1e-7

// chain is where the state goes from each knot under a profile.
type chain struct {
	grid    grid
	weights []float64
	next    []float64 // a row a knot and a column a weight
}

func (c *chain) row(knot int) []float64 { return c.next[knot*len(c.weights):][:len(c.weights)] }

func (c *chain) defined() bool { return numeric.Finite(floats.Sum(c.next)) }

// transition is the matrix P with (Pf)ᵢ = E f(x') from knot i, for an interpolation of f.
func (c *chain) transition(interpolate func(float64) stencil) *mat.Dense {
	p := mat.NewDense(c.grid.knots, c.grid.knots, nil)
	for i := range c.grid.knots {
		for q, x := range c.row(i) {
			interpolate(x).spread(p.RawRowView(i), c.weights[q])
		}
	}
	return p
}

// resolvent is I − discount·P.
func (c *chain) resolvent(interpolate func(float64) stencil, discount float64) *mat.Dense {
	a := c.transition(interpolate)
	a.Scale(-discount, a)
	for i := range c.grid.knots {
		a.Set(i, i, 1+a.At(i, i))
	}
	return a
}

// values gives the value of each column of costs, or nil if there is none.
func (c *chain) values(costs *mat.Dense, discount float64) []value {
	if !c.defined() {
		return nil
	}
	// W is 0 at the middle knot, so the level takes its place among the unknowns.
	a := c.resolvent(c.grid.stencil, discount)
	middle := c.grid.knots / 2
	a.SetCol(middle, slices.Repeat([]float64{1}, c.grid.knots))
	var solved mat.Dense
	if solved.Solve(a, costs) != nil || !numeric.Finite(mat.Sum(&solved)) {
		return nil
	}
	values := make([]value, solved.RawMatrix().Cols)
	for seat := range values {
		w := mat.Col(nil, seat, &solved)
		values[seat] = value{w[middle], w}
		w[middle] = 0
	}
	return values
}

// occupancy returns the map from masses at the knots to the discounted share of
// time that they spend at each, (1 − γ)·masses·(I − γP)⁻¹. The map gives NaN if it fails.
func (c *chain) occupancy(interpolate func(float64) stencil, discount float64) func([]float64) []float64 {
	var lu mat.LU
	lu.Factorize(c.resolvent(interpolate, discount))
	return func(masses []float64) []float64 {
		shares := make([]float64, len(masses))
		if lu.SolveVecTo(mat.NewVecDense(len(shares), shares), true, mat.NewVecDense(len(masses), masses)) != nil {
			shares[0] = math.NaN()
		}
		floats.Scale(1/floats.Sum(shares), shares)
		return shares
	}
}

// reach is the range to which the masses step, and the share of them that leaves
// the grid. On a side where some does, the range goes on beyond, since a slow
// drift may have far to go.
func (c *chain) reach(masses []float64) (r Range, leak float64) {
	r = emptyRange
	var below, above float64
	width := c.grid.width()
	for i, mass := range masses {
		for q, x := range c.row(i) {
			share := mass * c.weights[q]
			if share > 1e-11 {
				r = r.with(x)
			}
			if x < c.grid.Low-1e-9*width {
				below += share
			} else if x > c.grid.High+1e-9*width {
				above += share
			}
		}
	}
	stride := func(leak float64) float64 {
		switch {
		case leak > 0.5:
			return 3 * width
		case leak > 1e-3:
			return width / 2
		case leak > negligibleLeak:
			return width / 8
		}
		return 0
	}
	return Range{r.Low - stride(below), r.High + stride(above)}, below + above
}
