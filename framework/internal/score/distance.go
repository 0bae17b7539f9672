package score

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/oligo-sim/oligo/framework/game"
)

// yardstick measures the distance to one equilibrium. It describes a policy by
// what it does under the equilibrium's stationary law: its mean action, its
// response to each state changing by that state's own root-mean-square size,
// and what a curve adds to its best straight line. A seat's distance is the
// length of the gap in those, relative to the equilibrium's own length. So it
// is free of the state's units, and defined where a gain or an offset is zero.
type yardstick struct {
	mean, size []float64
	deviation  float64     // of a scalar state
	targets    [][]float64 // the equilibrium's traits, a seat each
	lengths    []float64
	actions    []int
}

// nodes and weights integrate against the standard normal density.
var nodes, weights = func() (x, w []float64) {
	x, w = make([]float64, 7), make([]float64, 7)
	quad.Hermite{}.FixedLocations(x, w, math.Inf(-1), math.Inf(1))
	floats.Scale(math.Sqrt2, x)
	floats.Scale(1/math.SqrtPi, w)
	return x, w
}()

// newYardstick takes an equilibrium and its state's stationary mean and
// covariance. Where those are nil, it measures about the first state.
func newYardstick(spec *game.Spec, equilibrium []game.Policy, mean, covariance []float64) *yardstick {
	n := len(spec.Start)
	if mean == nil {
		mean, covariance = spec.Start, make([]float64, n*n)
	}
	y := &yardstick{mean: mean, size: make([]float64, n)}
	for j := range n {
		y.size[j] = math.Sqrt(mean[j]*mean[j] + covariance[j*n+j])
		if y.size[j] < negligible {
			y.size[j] = 1
		}
	}
	y.deviation = max(math.Sqrt(covariance[0]), y.size[0]/1000)
	for m := range equilibrium {
		y.actions = append(y.actions, spec.Players[m].Actions)
		target := y.traits(nil, &equilibrium[m], m)
		length := floats.Norm(target, 2)
		if length < negligible { // an equilibrium that does nothing: the gap stands as it is
			length = 1
		}
		y.targets = append(y.targets, target)
		y.lengths = append(y.lengths, length)
	}
	return y
}

// negligible is what a solver's rounding may leave of a zero.
const negligible = 1e-10

// traits appends, for each action, the mean, the responses and, for a scalar state, the bend.
func (y *yardstick) traits(into []float64, p *game.Policy, seat int) []float64 {
	if p.Curve != nil {
		return y.curveTraits(into, p, seat)
	}
	n := len(y.mean)
	for i, level := range p.Offset {
		at := len(into)
		into = append(into, make([]float64, 1+n)...)
		for j := 0; j < n && len(p.Gain) > 0; j++ {
			level -= p.Gain[i*n+j] * y.mean[j]
			into[at+1+j] = -p.Gain[i*n+j] * y.size[j]
		}
		into[at] = level
		if n == 1 {
			into = append(into, make([]float64, len(nodes))...)
		}
	}
	return into
}

func (y *yardstick) curveTraits(into []float64, p *game.Policy, seat int) []float64 {
	d := y.actions[seat]
	actions := make([]float64, len(nodes)*d)
	for k, node := range nodes {
		p.Act(actions[k*d:(k+1)*d], []float64{y.mean[0] + y.deviation*node})
	}
	for i := range d {
		var level, slope float64
		for k, node := range nodes {
			level += weights[k] * actions[k*d+i]
			slope += weights[k] * actions[k*d+i] * node
		}
		into = append(into, level, slope/y.deviation*y.size[0])
		for k, node := range nodes {
			into = append(into, math.Sqrt(weights[k])*(actions[k*d+i]-level-slope*node))
		}
	}
	return into
}

// point is a profile as a yardstick sees it: for each seat, the gap in its
// traits over the equilibrium's length. The equilibrium is the origin.
type point [][]float64

// place finds a profile's point, reusing the memory of into.
func (y *yardstick) place(into point, profile []game.Policy) point {
	if into == nil {
		into = make(point, len(profile))
	}
	for m := range profile {
		into[m] = y.traits(into[m][:0], &profile[m], m)
		for i, target := range y.targets[m] {
			into[m][i] = (into[m][i] - target) / y.lengths[m]
		}
	}
	return into
}

// seat is one seat's distance from the equilibrium.
func (p point) seat(m int) float64 { return math.Sqrt(floats.Dot(p[m], p[m])) }

// distance is the largest of the seats' distances.
func (p point) distance() float64 {
	largest := 0.0
	for m := range p {
		largest = max(largest, p.seat(m))
	}
	return largest
}

// gap is the largest of the seats' distances between two points.
func (p point) gap(other point) float64 {
	largest := 0.0
	for m := range p {
		largest = max(largest, floats.Distance(p[m], other[m], 2))
	}
	return largest
}

// nearest finds the yardstick to whose equilibrium a profile is nearest, the
// first among equals, and the profile's point on it. There must be one at least.
func nearest(yardsticks []*yardstick, into point, profile []game.Policy) (int, point) {
	index, least := 0, math.Inf(1)
	for i := 0; i < len(yardsticks) && len(yardsticks) > 1; i++ {
		into = yardsticks[i].place(into, profile)
		if distance := into.distance(); distance < least {
			index, least = i, distance
		}
	}
	return index, yardsticks[index].place(into, profile)
}
