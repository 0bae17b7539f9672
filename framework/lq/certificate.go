package lq

import (
	"errors"
	"fmt"
	"math"
)

// certificate is the evidence that a profile is an equilibrium.
type certificate struct {
	residual float64
	bound    []bool
	flat     bool // some player has other best responses
}

var errInadmissible = errors.New("policy is beyond its bounds")

// certify checks a profile without the search's equations. It takes stability from
// eigenvalues, and then each player's own problem against the others.
func (g *model) certify(profile rule, unit rule) (certificate, error) {
	r := math.Sqrt(g.rho) * radius(g.a.plusMul(-1, g.b, profile.gain).eigenvalues())
	if !(r < 1) {
		return certificate{}, errors.New("the state is not stable under the discount")
	}
	proof := certificate{bound: make([]bool, len(g.seats))}
	gains, offsets := magnitude(profile.gain.in(unit.gain)), magnitude(profile.offset.in(unit.offset))
	for m, s := range g.seats {
		t := test{control: g.facing(m, profile), own: s.of(profile)}
		t.unit = rule{s.of(unit).gain.scaled(gains), s.of(unit).offset.scaled(offsets)}
		err := t.bellman()
		if err != nil && t.touchesBound() {
			proof.bound[m], err = true, t.withinBounds(g.origin(profile))
		}
		if !t.own.gain.within(s.maxGain*(1+onBound)) || !t.own.offset.within(s.maxOffset*(1+onBound)) {
			err = errInadmissible
		}
		if err != nil {
			return certificate{}, fmt.Errorf("player %d's %w", m+1, err)
		}
		proof.residual, proof.flat = max(proof.residual, t.residual), proof.flat || t.flat
	}
	return proof, nil
}

// onBound is the relative distance at which a norm counts as equal to its bound.
const onBound = 1e-10

// test is the check of one player's policy.
type test struct {
	*control
	own, unit rule
	residual  float64
	flat      bool
}

func (t *test) measure(step rule) {
	t.residual = max(step.gain.in(t.unit.gain).largest(), step.offset.in(t.unit.offset).largest())
}

// bellman checks that the policy is the least point of its own Bellman equation.
// Rounding in the value grows with the horizon, and so does the tolerance.
func (t *test) bellman() error {
	v, ok := t.appraise(t.own.gain)
	if !ok {
		return errors.New("value is not finite, since the state is at the edge of stability")
	}
	d := factorise(v.d)
	step := rule{d.solve(v.e), d.solve(t.tilt(v, t.own.offset))}
	t.measure(step)
	t.flat = d.flat
	switch {
	case !d.convex:
		return errors.New("problem is not convex in its action")
	case d.flat && t.swamped():
		return errors.New("value is so large that rounding hides what its actions cost")
	case d.flat && t.slides(v, d, t.own.offset):
		return errors.New("cost falls without limit along an action in which it is linear")
	case !(t.residual <= 1e-8+1e-16*v.horizon):
		return fmt.Errorf("policy misses its Bellman equation by %.2g", t.residual)
	case !t.clearOfEdge(v, d):
		return errors.New("cost keeps falling as the state nears instability")
	}
	return nil
}

// swamped says that no action is free in itself, so that one can only seem to be.
func (t *test) swamped() bool {
	own := factorise(t.uu)
	return own.convex && !own.flat
}

func touches(a matrix, bound float64) bool {
	return bound > 0 && math.Abs(a.norm()-bound) <= onBound*bound
}

func (t *test) touchesBound() bool {
	return touches(t.own.gain, t.maxGain) || touches(t.own.offset, t.maxOffset)
}

// withinBounds checks that a projected gradient step leaves the policy where it
// is, and that a search over all admissible policies finds none that is better.
func (t *test) withinBounds(from law) error {
	c := t.noisy(from)
	v, ok := c.appraise(t.own.gain)
	if !ok {
		return errors.New("value is not finite, since the state is at the edge of stability")
	}
	x := c.occupancy(v.loop, t.own.offset, from)
	byOffset, byGain, spread := c.tilt(v, t.own.offset).accumulate(-1, v.e, x.mean), v.e.mul(x.covariance), x.covariance.trace()
	if touches(t.own.offset, c.maxOffset) { // otherwise byOffset must be zero, and would only add rounding
		byGain, spread = byGain.accumulate(-1, byOffset, x.mean.t()), spread+x.mean.dot(x.mean)
	}
	const tiny = 1e-100 // any step length has the same fixed points
	stiffness := max(v.d.norm(), tiny)
	t.measure(rule{
		t.own.gain.plus(-1/max(stiffness*spread, tiny), byGain).clipped(c.maxGain).plus(-1, t.own.gain),
		t.own.offset.plus(-1/stiffness, byOffset).clipped(c.maxOffset).plus(-1, t.own.offset),
	})
	if !(t.residual <= 1e-7) {
		return fmt.Errorf("policy misses the conditions for an optimum on its bound by %.2g", t.residual)
	}
	best, err := c.best(from, t.own.gain, fixedRand())
	if err != nil {
		return errors.New("cost has no minimum within its bounds")
	}
	if !(c.excess(t.own, best, from) <= 100*c.try(t.own.gain, from).rounding+tiny) {
		return errors.New("policy is only a local optimum within its bounds")
	}
	return nil
}
