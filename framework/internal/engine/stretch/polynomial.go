package stretch

import (
	"math"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// nodes is the number of points that a polynomial is fitted to, and its most terms.
const nodes = 32

// polynomial is fitted to an additive market's g, where it is in play under a profile.
type polynomial struct {
	profile
	stepper            *stepper
	persistence, noise float64

	rest      float64   // the state that stays put without noise
	deviation float64   // of the state, roughly
	rounding  float64   // the error to expect of one step
	runUp     int       // the ticks in which a typical start shrinks to that
	terms     []float64 // for Kernels.Curved, with the state measured from rest
	tick      []float64 // the last that step played
	parts     []float64 // scratch
}

// step calls the market, with the whole total as the first player's action.
func (r *polynomial) step(x, total, shock float64) float64 {
	z, shocks := r.tick, r.stepper.shocks
	z[1], z[2] = x, total
	shocks[0] = shock
	last := len(z) - 1
	r.stepper.step(z[last:], z[1:2:2], z[2:last:last], shocks)
	return z[last]
}

// mean is the total action at a state, without exploration.
func (r *polynomial) mean(x float64) float64 {
	return r.total(numeric.Resize(&r.parts, len(r.curves)), x)
}

// fit says whether the state has a stable rest point, round which it found a polynomial.
func (r *polynomial) fit(start float64) bool {
	slope, ok := r.findRest(start)
	if !ok || !(math.Abs(slope) < 1) {
		return false
	}
	// Linearise, to see how far the state and the total stray.
	total := r.mean(r.rest)
	nudge := 1e-5 * (1 + math.Abs(total))
	impact := (r.step(r.rest, total+nudge, 0) - r.step(r.rest, total-nudge, 0)) / (2 * nudge)
	r.deviation = math.Hypot(r.noise, impact*r.spread) / math.Sqrt(1-slope*slope)
	r.rounding = numeric.Epsilon * (math.Abs(r.rest) + math.Abs(impact*total) + 4*r.deviation)
	contraction := math.Abs(slope) + 0.05*(1-math.Abs(slope)) // with a margin for curvature
	r.runUp = int(min(2+math.Log(max(8*r.deviation/r.rounding, 1))/-math.Log(contraction), additiveBlock))
	// A narrower range costs more blocks of plain steps, but may stay clear of a kink.
	for _, deviations := range [...]float64{5.5, 4.25} {
		swing := 0.0
		for _, share := range [...]float64{-1, -0.6, -0.3, 0.3, 0.6, 1} { // a curve may turn back
			swing = max(swing, math.Abs(r.mean(r.rest+share*deviations*r.deviation)-total))
		}
		radius := math.Hypot(swing, deviations*r.spread) + nudge
		if r.rounding > 0 && r.interpolate(total, radius) && r.agrees(total, radius) {
			return true
		}
	}
	return false
}

// findRest finds the rest point by Newton's method, and returns dx'/dx there.
func (r *polynomial) findRest(start float64) (slope float64, ok bool) {
	next := func(x float64) float64 { return r.step(x, r.mean(x), 0) }
	r.rest = start
	for range 50 {
		nudge := 1e-5 * (1 + math.Abs(r.rest))
		slope = (next(r.rest+nudge) - next(r.rest-nudge)) / (2 * nudge)
		move := (next(r.rest) - r.rest) / (1 - slope)
		if !numeric.Finite(move) {
			break
		}
		r.rest += move
		if math.Abs(move) <= 1e-5*nudge {
			return slope, true
		}
	}
	return 0, false
}

// chebyshev holds Tₖ at each node, and the coefficient of each power in Tₖ.
var chebyshev = func() (c struct{ at, powers [nodes][nodes]float64 }) {
	c.powers[0][0], c.powers[1][1] = 1, 1
	for k := range nodes {
		for j := range nodes {
			c.at[k][j] = math.Cos(math.Pi * float64(k*(2*j+1)%(4*nodes)) / (2 * nodes))
		}
		if k >= 2 { // Tₖ = 2t·Tₖ₋₁ − Tₖ₋₂
			numeric.AddScaled(c.powers[k][1:], 2, c.powers[k-1][:nodes-1])
			numeric.AddScaled(c.powers[k][:], -1, c.powers[k-2][:])
		}
	}
	return c
}()

// interpolate sets the terms from the Chebyshev series of the step from rest under
// the total action centre + radius·t. It says whether the series dies away.
func (r *polynomial) interpolate(centre, radius float64) bool {
	var values, series [nodes]float64
	for j, t := range chebyshev.at[1] {
		values[j] = r.step(r.rest, centre+radius*t, 0) - r.rest
	}
	count := 4
	for k := range series {
		series[k] = numeric.Dot(values[:], chebyshev.at[k][:]) * 2 / nodes
		if !(math.Abs(series[k]) <= r.rounding) {
			count = max(count, k+2-k%2)
		}
	}
	series[0] /= 2
	terms := numeric.Zeroed(&r.terms, 4+count)
	copy(terms, []float64{r.persistence, r.noise, -r.gain / radius, r.spread / radius})
	if len(r.curves) > 0 {
		terms[2] = 1 / radius // the table has the gain in it
	}
	for k := count - 1; k >= 0; k-- {
		numeric.AddScaled(terms[4:], series[k], chebyshev.powers[k][:count])
	}
	return count < nodes
}

// agrees checks the terms against the market between the nodes, and at other
// states and shocks, so that a wrong claim to be additive is found out too.
func (r *polynomial) agrees(centre, radius float64) bool {
	const points = 2 * nodes
	for i := range points + 1 {
		t := 2*float64(i)/points - 1
		x, shock := float64(i%9-4)*r.deviation, float64(i%7-3)
		sum := 0.0
		for k := len(r.terms) - 1; k >= 4; k-- {
			sum = sum*t + r.terms[k]
		}
		want := r.step(r.rest+x, centre+radius*t, shock) - r.rest
		if !(math.Abs(r.persistence*x+r.noise*shock+sum-want) <= 16*r.rounding) {
			return false
		}
	}
	return true
}
