package lq

import (
	"errors"
	"fmt"
	"math"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// certificate is the evidence that a profile is an equilibrium.
type certificate struct {
	residual    float64
	bound       []bool
	indifferent bool // some player has other best responses
}

var (
	errInadmissible = errors.New("policy is beyond its bounds")
	errNoValue      = errors.New("value is not finite, since the state is at the edge of stability")
)

// certify checks a profile without the search's equations. It takes stability from
// eigenvalues, and then each player's own problem against the others.
func (g *model) certify(profile, unit rule) (certificate, error) {
	r := math.Sqrt(g.rho) * numeric.SpectralRadius(g.closedLoop(profile.gain).Eigenvalues())
	if !(r < 1) {
		return certificate{}, errors.New("the state is not stable under the discount")
	}
	proof := certificate{bound: make([]bool, len(g.seats))}
	gains := magnitude(toUnits(profile.gain, unit.gain))
	offsets := magnitude(toUnits(profile.offset, unit.offset))
	for m, s := range g.seats {
		p := playerCheck{control: g.responseProblem(m, profile), own: s.of(profile)}
		p.unit = rule{s.of(unit).gain.Scaled(gains), s.of(unit).offset.Scaled(offsets)}
		err := p.checkBellman()
		if err != nil && p.touchesBound() {
			proof.bound[m] = true
			err = p.checkOnBound(g.referenceLaw(profile))
		}
		if !withinNorm(p.own.gain, s.maxGain*(1+boundTolerance)) || !withinNorm(p.own.offset, s.maxOffset*(1+boundTolerance)) {
			err = errInadmissible
		}
		if err != nil {
			return certificate{}, fmt.Errorf("player %d's %w", m+1, err)
		}
		proof.residual = max(proof.residual, p.residual)
		proof.indifferent = proof.indifferent || p.indifferent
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

func (p *playerCheck) measure(step rule) {
	p.residual = max(toUnits(step.gain, p.unit.gain).MaxAbs(), toUnits(step.offset, p.unit.offset).MaxAbs())
}

// checkBellman checks that the policy is the least point of its own Bellman equation.
// Rounding in the value grows with the horizon, and so does the tolerance.
func (p *playerCheck) checkBellman() error {
	v, ok := p.evaluate(p.own.gain)
	if !ok {
		return errNoValue
	}
	d := factorise(v.d)
	step := rule{d.solve(v.e), d.solve(p.offsetGradient(v, p.own.offset))}
	p.measure(step)
	p.indifferent = d.singular
	switch {
	case !d.convex:
		return errors.New("problem is not convex in its action")
	case d.singular && p.hasCostlyActions():
		return errors.New("value is so large that rounding hides what its actions cost")
	case d.singular && p.hasLinearDescent(v, d, p.own.offset):
		return errors.New("cost falls without limit along an action in which it is linear")
	case !(p.residual <= 1e-8+1e-16*v.horizon):
		return fmt.Errorf("policy misses its Bellman equation by %.2g", p.residual)
	case !p.hasStabilityMargin(v, d):
		return errors.New("cost keeps falling as the state nears instability")
	}
	return nil
}

// hasCostlyActions says that no action is free in itself, so that one can only seem to be.
func (p *playerCheck) hasCostlyActions() bool {
	own := factorise(p.uu)
	return own.convex && !own.singular
}

func touches(a matrix, bound float64) bool {
	return bound > 0 && math.Abs(a.Norm()-bound) <= boundTolerance*bound
}

func (p *playerCheck) touchesBound() bool {
	return touches(p.own.gain, p.maxGain) || touches(p.own.offset, p.maxOffset)
}

// checkOnBound checks that a projected gradient step leaves the policy where it
// is, and that a search over all admissible policies finds none that is better.
func (p *playerCheck) checkOnBound(from law) error {
	c := p.withNoise(from)
	v, ok := c.evaluate(p.own.gain)
	if !ok {
		return errNoValue
	}
	x := c.occupancy(v.closedLoop, p.own.offset, from)
	byOffset := c.offsetGradient(v, p.own.offset).AddProduct(-1, v.e, x.mean)
	byGain := v.e.Mul(x.covariance)
	spread := x.covariance.Trace()
	if touches(p.own.offset, c.maxOffset) { // otherwise byOffset must be zero, and would only add rounding
		byGain = byGain.AddProduct(-1, byOffset, x.mean.T())
		spread += x.mean.Dot(x.mean)
	}
	const tiny = 1e-100 // any step length has the same fixed points
	stiffness := max(v.d.Norm(), tiny)
	p.measure(rule{
		clipNorm(p.own.gain.Plus(-1/max(stiffness*spread, tiny), byGain), c.maxGain).Plus(-1, p.own.gain),
		clipNorm(p.own.offset.Plus(-1/stiffness, byOffset), c.maxOffset).Plus(-1, p.own.offset),
	})
	if !(p.residual <= 1e-7) {
		return fmt.Errorf("policy misses the conditions for an optimum on its bound by %.2g", p.residual)
	}
	best, err := c.boundedOptimum(from, p.own.gain, fixedRand())
	if err != nil {
		return errors.New("cost has no minimum within its bounds")
	}
	rounding := c.withBestOffset(p.own.gain, from).rounding
	if !(c.excessCost(p.own, best, from) <= 100*rounding+tiny) {
		return errors.New("policy is only a local optimum within its bounds")
	}
	return nil
}
