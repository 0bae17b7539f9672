package lq

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// randomStarts is how many random gains a search within the bounds starts from,
// besides the unconstrained optimum and the gain in use.
const randomStarts = 3

// boundedOptimum is the best admissible policy from a law. hint is a gain to start from,
// or empty. With a nil rng, a search in many dimensions is local to the hint.
func (c *control) boundedOptimum(from law, hint matrix, rng *rand.Rand) (rule, error) {
	free, err := c.optimum(hint)
	if c.maxGain == 0 && c.maxOffset == 0 || err == nil && c.admits(free) {
		return free, err
	}
	return c.searchBounds(from, []matrix{hint, free.gain}, err == nil, rng)
}

// faintNoise stands in where a model has none. Without noise many gains can tie
// within the bounds, and this picks the one that is best as the noise vanishes.
func faintNoise(meanSquare float64) float64 {
	if meanSquare == 0 {
		return 1
	}
	return 1e-7 * meanSquare
}

// withNoise is the problem, with a faint noise if it has none.
func (c control) withNoise(from law) *control {
	if c.noise.MaxAbs() == 0 {
		c.noise = numeric.Identity(c.a.Rows).Scaled(faintNoise(from.mean.Dot(from.mean) + from.covariance.Trace()))
	}
	return &c
}

// searchBounds is the paper's greedy step within the bounds, from those starts that are not empty.
// convex says that an unconstrained optimum exists, so that the cost has a floor.
func (c *control) searchBounds(from law, starts []matrix, convex bool, rng *rand.Rand) (rule, error) {
	c = c.withNoise(from)
	if c.isScalar() {
		c.meter.charge(4 * valueWork(1))
		gain, offset, err := c.scalar().searchBounds(from.mean.Data[0], from.covariance.Data[0])
		return scalarRule(gain, offset), err
	}
	gains := c.stableStarts(starts, rng)
	if len(gains) == 0 {
		return rule{}, errUnstable
	}
	best := candidate{cost: math.Inf(1)}
	for _, gain := range gains {
		if found := c.descend(gain, from, 300); found.cost < best.cost-found.rounding {
			best = found
		}
	}
	switch {
	case math.IsInf(best.cost, -1):
		return rule{}, errUnbounded
	case !numeric.Finite(best.cost):
		return rule{}, errNotFinite
	case !convex && (best.horizon > 1e9 || best.gain.MaxAbs() > 1e20):
		return rule{}, errNoOptimum
	}
	return best.rule, nil
}

// stableStarts makes admissible gains that stabilise, or none if it finds none.
func (c *control) stableStarts(starts []matrix, rng *rand.Rand) []matrix {
	var stable, unstable []matrix
	classify := func(gain matrix) {
		if c.stabilises(gain) {
			stable = append(stable, gain)
		} else {
			unstable = append(unstable, gain)
		}
	}
	for _, gain := range starts {
		if gain.Data != nil && (rng != nil || len(stable) == 0) {
			classify(clipNorm(gain, c.maxGain))
		}
	}
	if len(stable) == 0 {
		gain, ok := stabilisingGain(c.rho, c.a, c.b)
		if !ok {
			return nil
		}
		classify(clipNorm(gain, c.maxGain))
	}
	for i := 0; i < randomStarts && rng != nil; i++ {
		size := c.maxGain
		if size == 0 {
			size = 2 * stable[0].Norm()
		}
		classify(c.randomGain(size*rng.Float64(), rng))
	}
	for _, gain := range unstable {
		if len(stable) == 0 {
			gain = c.reduceRadius(gain)
		}
		for i := 0; i < 4 && len(stable) > 0 && !c.stabilises(gain); i++ {
			gain = gain.Plus(1, stable[0]).Scaled(0.5)
		}
		if c.stabilises(gain) {
			stable = append(stable, gain)
		}
	}
	return stable
}

func (c *control) stabilises(gain matrix) bool { return stabilises(c.rho, c.a, c.b, gain) }

func (c *control) randomGain(norm float64, rng *rand.Rand) matrix {
	gain := randomMatrix(c.b.Cols, c.b.Rows, rng)
	return gain.Scaled(norm / gain.Norm())
}

// reduceRadius lowers the closed loop's spectral radius within the bound. The radius is
// not smooth, so it minimises Σρᵗ‖x‖² instead, at discounts that rise towards the
// largest that the gain can bear.
func (c *control) reduceRadius(gain matrix) matrix {
	n, d := c.b.Rows, c.b.Cols
	damped := control{
		drift: numeric.Zeros(n, 1), a: c.a, b: c.b, noise: numeric.Identity(n),
		xx: numeric.Identity(n), ux: numeric.Zeros(d, n), uu: numeric.Zeros(d, d),
		x1: numeric.Zeros(n, 1), u1: numeric.Zeros(d, 1),
		maxGain: c.maxGain, maxOffset: 1, meter: c.meter,
	}
	for i := 0; i < 30 && !c.stabilises(gain); i++ {
		r := numeric.SpectralRadius(c.a.PlusMul(-1, c.b, gain).Eigenvalues())
		room := 1/(r*r) - damped.rho
		if !(room > 0.01*(c.rho-damped.rho)) {
			break
		}
		damped.rho += 0.8 * room
		if found := damped.descend(gain, law{numeric.Zeros(n, 1), numeric.Identity(n)}, 8); numeric.Finite(found.cost) {
			gain = found.gain
		}
	}
	return gain
}

// candidate is a gain with its best admissible offset.
type candidate struct {
	rule
	cost     float64 // (1 − ρ)J less a constant; +Inf if the gain does not stabilise
	rounding float64 // how much of the cost may be rounding error
	gradient matrix  // of the cost, in the gain
	horizon  float64
}

// withBestOffset finds the best offset for a gain, in which the cost is fᵀHf + 2gᵀf and a
// constant. Under the occupancy's mean m and covariance S, the cost's gradients
// are 2(e − Em) in the offset and 2ES − 2(e − Em)mᵀ in the gain.
func (c *control) withBestOffset(gain matrix, from law) candidate {
	v, ok := c.evaluate(gain)
	if !ok {
		return candidate{cost: math.Inf(1)}
	}
	c.meter.charge(valueWork(c.a.Rows) + 600) // small factorisations are mostly overhead
	lag := v.oneMinusK()
	rest := lag.Solve(from.mean.Scaled(1-c.rho).Plus(c.rho, c.drift))
	h := v.d.PlusMul(-2*c.rho, v.e, lag.Solve(c.b)).Symmetric()
	g := c.offsetGradient(v, numeric.Zeros(c.b.Cols, 1)).AddProduct(-1, v.e, rest)
	offset, binds := minimiseInBall(h, g, c.maxOffset)
	if !numeric.Finite(offset.Data...) {
		return candidate{cost: math.Inf(-1)}
	}
	x := c.occupancy(v.closedLoop, offset, from)
	u := offset.PlusMul(-1, gain, x.mean)
	found := candidate{rule: rule{gain, offset}, gradient: v.e.Mul(x.covariance), horizon: v.horizon}
	for _, term := range []float64{
		x.mean.Dot(c.xx.Mul(x.mean)), 2 * u.Dot(c.ux.Mul(x.mean)), u.Dot(c.uu.Mul(u)),
		2 * x.mean.Dot(c.x1), 2 * u.Dot(c.u1), v.stage.Dot(x.covariance),
	} {
		found.cost += term
		found.rounding += 1e-12 * math.Abs(term)
	}
	if binds {
		found.gradient.AddProduct(-1, g.PlusMul(1, h, offset), x.mean.T())
	}
	found.gradient = found.gradient.Scaled(2)
	return found
}

// unboundedBelow says whether the cost is −∞ under some admissible gain, by letting the
// state grow at a profit. free is the unconstrained optimum's gain, or empty.
// With indefinite costs and a bound, it can only look for such a gain.
func (c *control) unboundedBelow(free matrix, rng *rand.Rand) bool {
	n, d := c.b.Rows, c.b.Cols
	whole := numeric.Zeros(n+d, n+d)
	whole.SetBlock(0, 0, c.xx)
	whole.SetBlock(n, 0, c.ux)
	whole.SetBlock(0, n, c.ux.T())
	whole.SetBlock(n, n, c.uu)
	if factorise(whole).convex {
		return false
	}
	if free.Data != nil {
		// To end at ξ costs at least ξᵀW⁻¹ξ in advantages, and saves ξᵀPξ.
		v, _ := c.evaluate(free)
		w := v.covariance(c.b.Mul(factorise(v.d).solve(c.b.T())).Scaled(c.rho))
		pays := func(value complex128) bool { return real(value) > 1+1e-9 }
		if !slices.ContainsFunc(w.Mul(v.p).Eigenvalues(), pays) {
			return false
		}
	}
	if c.maxGain == 0 {
		return true
	}
	for i := range 64 {
		size := c.maxGain
		if i%2 == 1 {
			size *= rng.Float64()
		}
		if c.profitsFromGrowth(c.randomGain(size, rng)) {
			return true
		}
	}
	return false
}

// profitsFromGrowth sums the cost of a gain until the fastest mode swamps the rest.
func (c *control) profitsFromGrowth(gain matrix) bool {
	power := c.a.PlusMul(-1, c.b, gain).Scaled(math.Sqrt(c.rho))
	sum := c.stageCost(gain)
	for i := 0; i < maxDoublings && power.MaxAbs() > negligible; i++ {
		if power.MaxAbs() > 1e20 {
			return sum.Trace() < 0
		}
		sum = sum.PlusMul(1, power.T().Mul(sum), power)
		power = power.Mul(power)
	}
	return false
}
