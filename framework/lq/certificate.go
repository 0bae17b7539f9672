package lq

import (
	"errors"
	"fmt"
	"math"
)

// certificate is the evidence that a profile is an equilibrium.
type certificate struct {
	residual    float64
	bound       []bool
	indifferent bool // some player has other best responses
}

var errInadmissible = errors.New("policy is beyond its bounds")

// certify checks a profile without the search's equations. It takes stability from
// eigenvalues, and then each player's own problem against the others.
func (g *model) certify(profile rule, unit rule) (certificate, error) {
	r := math.Sqrt(g.rho) * spectralRadius(g.closedLoop(profile.gain).Eigenvalues())
	if !(r < 1) {
		return certificate{}, errors.New("the state is not stable under the discount")
	}
	proof := certificate{bound: make([]bool, len(g.seats))}
	gains := magnitude(toUnits(profile.gain, unit.gain))
	offsets := magnitude(toUnits(profile.offset, unit.offset))
	for m, s := range g.seats {
		t := playerCheck{control: g.responseProblem(m, profile), own: s.of(profile)}
		t.unit = rule{s.of(unit).gain.Scaled(gains), s.of(unit).offset.Scaled(offsets)}
		err := t.checkBellman()
		if err != nil && t.touchesBound() {
			proof.bound[m] = true
			err = t.checkOnBound(g.referenceLaw(profile))
		}
		if !withinNorm(t.own.gain, s.maxGain*(1+boundTolerance)) || !withinNorm(t.own.offset, s.maxOffset*(1+boundTolerance)) {
			err = errInadmissible
		}
		if err != nil {
			return certificate{}, fmt.Errorf("player %d's %w", m+1, err)
		}
		proof.residual = max(proof.residual, t.residual)
		proof.indifferent = proof.indifferent || t.indifferent
	}
	return proof, nil
}

// boundTolerance is the relative distance at which a norm counts as equal to its bound.
const boundTolerance = 1e-10

// playerCheck is the check of one player's policy.
type playerCheck struct {
	*control
	own, unit   rule
	residual    float64
	indifferent bool
}

func (t *playerCheck) measure(step rule) {
	t.residual = max(toUnits(step.gain, t.unit.gain).MaxAbs(), toUnits(step.offset, t.unit.offset).MaxAbs())
}

// checkBellman checks that the policy is the least point of its own Bellman equation.
// Rounding in the value grows with the horizon, and so does the tolerance.
func (t *playerCheck) checkBellman() error {
	v, ok := t.evaluate(t.own.gain)
	if !ok {
		return errors.New("value is not finite, since the state is at the edge of stability")
	}
	d := factorise(v.d)
	step := rule{d.solve(v.e), d.solve(t.offsetGradient(v, t.own.offset))}
	t.measure(step)
	t.indifferent = d.singular
	switch {
	case !d.convex:
		return errors.New("problem is not convex in its action")
	case d.singular && t.hasCostlyActions():
		return errors.New("value is so large that rounding hides what its actions cost")
	case d.singular && t.hasLinearDescent(v, d, t.own.offset):
		return errors.New("cost falls without limit along an action in which it is linear")
	case !(t.residual <= 1e-8+1e-16*v.horizon):
		return fmt.Errorf("policy misses its Bellman equation by %.2g", t.residual)
	case !t.hasStabilityMargin(v, d):
		return errors.New("cost keeps falling as the state nears instability")
	}
	return nil
}

// hasCostlyActions says that no action is free in itself, so that one can only seem to be.
func (t *playerCheck) hasCostlyActions() bool {
	own := factorise(t.uu)
	return own.convex && !own.singular
}

func touches(a matrix, bound float64) bool {
	return bound > 0 && math.Abs(a.Norm()-bound) <= boundTolerance*bound
}

func (t *playerCheck) touchesBound() bool {
	return touches(t.own.gain, t.maxGain) || touches(t.own.offset, t.maxOffset)
}

// checkOnBound checks that a projected gradient step leaves the policy where it
// is, and that a search over all admissible policies finds none that is better.
func (t *playerCheck) checkOnBound(from law) error {
	c := t.withNoise(from)
	v, ok := c.evaluate(t.own.gain)
	if !ok {
		return errors.New("value is not finite, since the state is at the edge of stability")
	}
	x := c.occupancy(v.closedLoop, t.own.offset, from)
	byOffset := c.offsetGradient(v, t.own.offset).AddProduct(-1, v.e, x.mean)
	byGain := v.e.Mul(x.covariance)
	spread := x.covariance.Trace()
	if touches(t.own.offset, c.maxOffset) { // otherwise byOffset must be zero, and would only add rounding
		byGain = byGain.AddProduct(-1, byOffset, x.mean.T())
		spread += x.mean.Dot(x.mean)
	}
	const tiny = 1e-100 // any step length has the same fixed points
	stiffness := max(v.d.Norm(), tiny)
	t.measure(rule{
		clipNorm(t.own.gain.Plus(-1/max(stiffness*spread, tiny), byGain), c.maxGain).Plus(-1, t.own.gain),
		clipNorm(t.own.offset.Plus(-1/stiffness, byOffset), c.maxOffset).Plus(-1, t.own.offset),
	})
	if !(t.residual <= 1e-7) {
		return fmt.Errorf("policy misses the conditions for an optimum on its bound by %.2g", t.residual)
	}
	best, err := c.boundedOptimum(from, t.own.gain, fixedRand())
	if err != nil {
		return errors.New("cost has no minimum within its bounds")
	}
	rounding := c.withBestOffset(t.own.gain, from).rounding
	if !(c.excessCost(t.own, best, from) <= 100*rounding+tiny) {
		return errors.New("policy is only a local optimum within its bounds")
	}
	return nil
}
