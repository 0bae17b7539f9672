package lq

import (
	"math"
	"math/rand/v2"
)

// randomStarts is how many random gains a search within the bounds starts from,
// besides the unconstrained optimum and the gain in use.
const randomStarts = 3

// best is the best admissible policy from a law. hint is a gain to start from,
// or empty. With a nil rng, a search in many dimensions is local to the hint.
func (c *control) best(from law, hint matrix, rng *rand.Rand) (rule, error) {
	free, err := c.optimum(hint)
	if c.maxGain == 0 && c.maxOffset == 0 || err == nil && c.admits(free) {
		return free, err
	}
	return c.bounded(from, []matrix{hint, free.gain}, err == nil, rng)
}

// faintNoise stands in where a model has none. Without noise many gains can tie
// within the bounds, and this picks the one that is best as the noise vanishes.
func faintNoise(meanSquare float64) float64 {
	if meanSquare == 0 {
		return 1
	}
	return 1e-7 * meanSquare
}

// noisy is the problem, with a faint noise if it has none.
func (c control) noisy(from law) *control {
	if c.noise.largest() == 0 {
		c.noise = identity(c.a.rows).scaled(faintNoise(from.mean.dot(from.mean) + from.covariance.trace()))
	}
	return &c
}

// bounded searches within the bounds, from those starts that are not empty.
// convex says that an unconstrained optimum exists, so that the cost has a floor.
func (c *control) bounded(from law, starts []matrix, convex bool, rng *rand.Rand) (rule, error) {
	c = c.noisy(from)
	if c.isScalar() {
		c.meter.charge(4 * valueWork(1))
		gain, offset, err := c.scalar().bounded(from.mean.v[0], from.covariance.v[0])
		return scalarRule(gain, offset), err
	}
	return c.multistart(from, starts, convex, rng)
}

// multistart is the paper's greedy step in many dimensions.
func (c *control) multistart(from law, starts []matrix, convex bool, rng *rand.Rand) (rule, error) {
	gains := c.stableStarts(starts, rng)
	if len(gains) == 0 {
		return rule{}, errUnstable
	}
	best := attempt{cost: math.Inf(1)}
	for _, gain := range gains {
		if found := c.descend(gain, from, 300); found.cost < best.cost-found.rounding {
			best = found
		}
	}
	switch {
	case math.IsInf(best.cost, -1):
		return rule{}, errUnbounded
	case !finite(best.cost):
		return rule{}, errNotFinite
	case !convex && (best.horizon > 1e9 || best.gain.largest() > 1e20):
		return rule{}, errNoOptimum
	}
	return best.rule, nil
}

// stableStarts makes admissible gains that stabilise, or none if it finds none.
func (c *control) stableStarts(starts []matrix, rng *rand.Rand) []matrix {
	var stable, unstable []matrix
	sort := func(gain matrix) {
		if c.stabilises(gain) {
			stable = append(stable, gain)
		} else {
			unstable = append(unstable, gain)
		}
	}
	for _, gain := range starts {
		if gain.v != nil && (rng != nil || len(stable) == 0) {
			sort(gain.clipped(c.maxGain))
		}
	}
	if len(stable) == 0 {
		gain, ok := stabiliser(c.rho, c.a, c.b)
		if !ok {
			return nil
		}
		sort(gain.clipped(c.maxGain))
	}
	for i := 0; i < randomStarts && rng != nil; i++ {
		size := c.maxGain
		if size == 0 {
			size = 2 * stable[0].norm()
		}
		sort(c.randomGain(size*rng.Float64(), rng))
	}
	for _, gain := range unstable {
		if len(stable) == 0 {
			gain = c.tame(gain)
		}
		for i := 0; i < 4 && len(stable) > 0 && !c.stabilises(gain); i++ {
			gain = gain.plus(1, stable[0]).scaled(0.5)
		}
		if c.stabilises(gain) {
			stable = append(stable, gain)
		}
	}
	return stable
}

func (c *control) stabilises(gain matrix) bool {
	_, ok := closeLoop(c.rho, c.a.plusMul(-1, c.b, gain))
	return ok
}

func (c *control) randomGain(norm float64, rng *rand.Rand) matrix {
	gain := randomMatrix(c.b.cols, c.b.rows, rng)
	return gain.scaled(norm / gain.norm())
}

// tame lowers the closed loop's spectral radius within the bound. The radius is
// not smooth, so it minimises Σρᵗ‖x‖² instead, at discounts that rise towards the
// largest that the gain can bear.
func (c *control) tame(gain matrix) matrix {
	n, d := c.b.rows, c.b.cols
	calm := control{
		drift: zeros(n, 1), a: c.a, b: c.b, noise: identity(n), maxGain: c.maxGain, meter: c.meter,
		xx: identity(n), ux: zeros(d, n), uu: zeros(d, d), x1: zeros(n, 1), u1: zeros(d, 1), maxOffset: 1,
	}
	for i := 0; i < 30 && !c.stabilises(gain); i++ {
		r := radius(c.a.plusMul(-1, c.b, gain).eigenvalues())
		room := 1/(r*r) - calm.rho
		if !(room > 0.01*(c.rho-calm.rho)) {
			break
		}
		calm.rho += 0.8 * room
		if found := calm.descend(gain, law{zeros(n, 1), identity(n)}, 8); finite(found.cost) {
			gain = found.gain
		}
	}
	return gain
}

// attempt is a gain with its best admissible offset.
type attempt struct {
	rule
	cost     float64 // (1 − ρ)J less a constant; +Inf if the gain does not stabilise
	rounding float64 // how much of the cost may be rounding error
	gradient matrix  // of the cost, in the gain
	horizon  float64
}

// try finds the best offset for a gain, in which the cost is fᵀHf + 2gᵀf and a
// constant. Under the occupancy's mean m and covariance S, the cost's gradients
// are 2(e − Em) in the offset and 2ES − 2(e − Em)mᵀ in the gain.
func (c *control) try(gain matrix, from law) attempt {
	v, ok := c.appraise(gain)
	if !ok {
		return attempt{cost: math.Inf(1)}
	}
	c.meter.charge(valueWork(c.a.rows) + 600) // small factorisations are mostly overhead
	lag := v.lag()
	rest := lag.solve(from.mean.scaled(1-c.rho).plus(c.rho, c.drift))
	h := v.d.plusMul(-2*c.rho, v.e, lag.solve(c.b)).symmetric()
	g := c.tilt(v, zeros(c.b.cols, 1)).accumulate(-1, v.e, rest)
	offset, binds := inBall(h, g, c.maxOffset)
	if !finite(offset.v...) {
		return attempt{cost: math.Inf(-1)}
	}
	x := c.occupancy(v.loop, offset, from)
	u := offset.plusMul(-1, gain, x.mean)
	found := attempt{rule: rule{gain, offset}, gradient: v.e.mul(x.covariance), horizon: v.horizon}
	for _, term := range []float64{
		x.mean.dot(c.xx.mul(x.mean)), 2 * u.dot(c.ux.mul(x.mean)), u.dot(c.uu.mul(u)),
		2 * x.mean.dot(c.x1), 2 * u.dot(c.u1), v.stage.dot(x.covariance),
	} {
		found.cost, found.rounding = found.cost+term, found.rounding+1e-12*math.Abs(term)
	}
	if binds {
		found.gradient.accumulate(-1, g.plusMul(1, h, offset), x.mean.t())
	}
	found.gradient = found.gradient.scaled(2)
	return found
}

// plunges says whether the cost is −∞ under some admissible gain, by letting the
// state grow at a profit. free is the unconstrained optimum's gain, or empty.
// With indefinite costs and a bound, it can only look for such a gain.
func (c *control) plunges(free matrix, rng *rand.Rand) bool {
	n, d := c.b.rows, c.b.cols
	whole := zeros(n+d, n+d)
	whole.place(0, 0, c.xx)
	whole.place(n, 0, c.ux)
	whole.place(0, n, c.ux.t())
	whole.place(n, n, c.uu)
	if factorise(whole).convex {
		return false
	}
	if free.v != nil {
		// To end at ξ costs at least ξᵀW⁻¹ξ in advantages, and saves ξᵀPξ.
		v, _ := c.appraise(free)
		w := v.spread(c.b.mul(factorise(v.d).solve(c.b.t())).scaled(c.rho))
		pays := false
		for _, value := range w.mul(v.p).eigenvalues() {
			pays = pays || real(value) > 1+1e-9
		}
		if !pays {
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
	power, sum := c.a.plusMul(-1, c.b, gain).scaled(math.Sqrt(c.rho)), c.stage(gain)
	for i := 0; i < maxDoublings && power.largest() > negligible; i++ {
		if power.largest() > 1e20 {
			return sum.trace() < 0
		}
		sum, power = sum.plusMul(1, power.t().mul(sum), power), power.mul(power)
	}
	return false
}
