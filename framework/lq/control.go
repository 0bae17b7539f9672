package lq

import (
	"errors"
	"fmt"
	"math"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// ErrInfeasible says that a control problem has no best policy: its least cost
// is infinite, or its model is not finite.
var ErrInfeasible = errors.New("the model is infeasible")

var (
	errUnstable  = fmt.Errorf("%w: no admissible policy keeps the state stable", ErrInfeasible)
	errUnbounded = fmt.Errorf("%w: the cost has no lower bound", ErrInfeasible)
	errConcave   = fmt.Errorf("%w: the cost is not convex in the action", ErrInfeasible)
	errNoOptimum = fmt.Errorf("%w: the cost keeps falling as the state nears instability", ErrInfeasible)
	errNotFinite = fmt.Errorf("%w: it holds or leads to NaN or an infinity", ErrInfeasible)
)

// rule is the policy u = offset − gain·x, of one player or of all, stacked.
type rule struct{ gain, offset matrix }

func (u rule) clone() rule { return rule{u.gain.Clone(), u.offset.Clone()} }

func (u rule) policy() game.Policy {
	// Adding to zero turns −0 into 0, and copies.
	return game.Policy{
		Gain:   numeric.Zeros(u.gain.Rows, u.gain.Cols).Plus(1, u.gain).Data,
		Offset: numeric.Zeros(u.offset.Rows, 1).Plus(1, u.offset).Data,
	}
}

// law is the mean and covariance of the state.
type law struct{ mean, covariance matrix }

func pointMass(state []float64) law {
	return law{numeric.Column(state), numeric.Zeros(len(state), len(state))}
}

// control is one player's problem, with the next state substituted out of its cost:
//
//	x' = A₀ + Ax + Bu + ω,   cost = xᵀQx + 2uᵀNx + uᵀRu + 2qᵀx + 2rᵀu
type control struct {
	rho                float64
	drift, a, b        matrix
	noise              matrix // the covariance of ω, and of what exploration adds to it
	xx, ux, uu, x1, u1 matrix // Q, N, R, q, r
	maxGain, maxOffset float64
	meter              *meter
}

func (c *control) admits(u rule) bool {
	return withinNorm(u.gain, c.maxGain) && withinNorm(u.offset, c.maxOffset)
}

// stageCost is the quadratic part of a tick's cost under a gain: Q − 2FᵀN + FᵀRF.
func (c *control) stageCost(gain matrix) matrix {
	return c.xx.PlusMul(1, gain.T(), c.ux.Scaled(-2).AddProduct(1, c.uu, gain)).Symmetric()
}

// evaluation is what a gain F is worth. With the value xᵀPx + 2pᵀx, to play u + δ
// for one tick in place of the policy's u costs δᵀDδ + 2δᵀ(e − Ex) more. So the
// policy solves its Bellman equation if D is semidefinite and E and e are zero.
// Neither P nor p holds the value's constant, so all this is so at ρ = 1 too.
type evaluation struct {
	closedLoop
	gain, stage matrix
	p, d, e     matrix // P, D = R + ρBᵀPB, E = DF − N − ρBᵀPA
}

// evaluate reports false if the gain does not stabilise.
func (c *control) evaluate(gain matrix) (evaluation, bool) {
	c.meter.charge(3 * valueWork(c.a.Rows))
	l, ok := closeLoop(c.rho, c.a.PlusMul(-1, c.b, gain))
	if !ok {
		return evaluation{}, false
	}
	v := evaluation{closedLoop: l, gain: gain, stage: c.stageCost(gain)}
	v.p = l.value(v.stage)
	bp := c.b.T().Mul(v.p)
	v.d = c.uu.PlusMul(c.rho, bp, c.b)
	v.e = c.ux.Scaled(-1).AddProduct(1, c.uu, gain).AddProduct(-c.rho, bp, l.k)
	return v, true
}

// offsetGradient is the e of an evaluation, for an offset f:
//
//	e = Df + r + ρBᵀ(PA₀ + p),   (I − ρKᵀ)p = q − Fᵀr + ρKᵀPA₀ − Eᵀf
func (c *control) offsetGradient(v evaluation, offset matrix) matrix {
	pulled := v.p.Mul(c.drift)
	p := v.oneMinusK().T().Solve(c.x1.PlusMul(-1, v.gain.T(), c.u1).AddProduct(c.rho, v.k.T(), pulled).AddProduct(-1, v.e.T(), offset))
	return c.u1.PlusMul(1, v.d, offset).AddProduct(c.rho, c.b.T(), pulled.Plus(1, p))
}

// optimum is the best stabilising policy, bounds aside, by the policy iteration
// of Hewer (1971) from hint, which may be empty. If there is an optimum, every
// iterate stabilises and has a convex Bellman step, so a failure proves that there
// is none. It needs no inverse of R, and cannot reach a root that does not stabilise.
func (c *control) optimum(hint matrix) (rule, error) {
	if c.isScalar() {
		gain, offset, err := c.scalar().optimum()
		return scalarRule(gain, offset), err
	}
	v, ok := evaluation{}, false
	if hint.Data != nil {
		v, ok = c.evaluate(hint)
	}
	if !ok {
		gain, _ := stabilisingGain(c.rho, c.a, c.b)
		v, ok = c.evaluate(gain)
		if !ok {
			return rule{}, errUnstable
		}
	}
	leastChange := math.Inf(1)
	leastValue := math.Inf(1)
	for range 200 {
		d := factorise(v.d)
		if !d.convex {
			return rule{}, errConcave
		}
		step := d.solve(v.e)
		change := step.MaxAbs()
		value := v.p.Trace()
		if change <= 1e-13*v.gain.MaxAbs() || change >= leastChange && value >= leastValue {
			return c.withOffset(v, d)
		}
		v, ok = c.evaluate(v.gain.Plus(-1, step))
		if !ok {
			break
		}
		leastChange = min(change, leastChange)
		leastValue = min(value, leastValue)
	}
	return rule{}, errNoOptimum
}

// withOffset adds the offset to an optimal gain.
func (c *control) withOffset(v evaluation, d ldl) (rule, error) {
	tilt := c.offsetGradient(v, numeric.Zeros(c.b.Cols, 1))
	u := rule{v.gain, d.solve(tilt).Scaled(-1)}
	switch {
	case !numeric.Finite(u.gain.Data...) || !numeric.Finite(u.offset.Data...):
		return rule{}, errNotFinite
	case d.singular && c.hasLinearDescent(v, d, u.offset):
		return rule{}, errUnbounded
	case !c.hasStabilityMargin(v, d):
		return rule{}, errNoOptimum
	}
	return u, nil
}

// hasLinearDescent says whether the cost has a slope along an action in which it has no curvature.
func (c *control) hasLinearDescent(v evaluation, d ldl, offset matrix) bool {
	left := func(slope matrix, scale float64) bool {
		return slope.PlusMul(-1, v.d, d.solve(slope)).MaxAbs() > 1e-9*scale
	}
	future := c.b.MaxAbs() * v.p.MaxAbs()
	return left(v.e, c.ux.MaxAbs()+v.d.MaxAbs()*v.gain.MaxAbs()+future*c.a.MaxAbs()) ||
		left(c.offsetGradient(v, offset), c.u1.MaxAbs()+v.d.MaxAbs()*offset.MaxAbs()+future*c.drift.MaxAbs())
}

// hasStabilityMargin tells an optimum from a gain that creeps towards instability with
// ever smaller steps. The gain must stay stable if it is wrong, either way, by a
// hundred times the step that remains, or by what rounding in P does to that step.
func (c *control) hasStabilityMargin(v evaluation, d ldl) bool {
	if v.horizon < 1e4 {
		return true
	}
	future := d.solve(c.b.T().Mul(v.p).Mul(v.k))
	for _, shift := range []matrix{d.solve(v.e).Scaled(100), future.Scaled(1e-16 * v.horizon * c.rho)} {
		if !c.stabilises(v.gain.Plus(1, shift)) || !c.stabilises(v.gain.Plus(-1, shift)) {
			return false
		}
	}
	return true
}

// occupancy is the law of the state at a tick drawn with weights (1 − ρ)ρᵗ, which
// at ρ = 1 is the stationary law. It mixes the first law with its own successor.
func (c *control) occupancy(l closedLoop, offset matrix, from law) law {
	push := c.drift.PlusMul(1, c.b, offset)
	mean := l.oneMinusK().Solve(from.mean.Scaled(1-c.rho).Plus(c.rho, push))
	away := from.mean.Plus(-1, mean)
	first := from.covariance.PlusMul(1/c.rho, away, away.T())
	return law{mean, l.covariance(c.noise.Scaled(c.rho).Plus(1-c.rho, first))}
}

// excessCost is (1 − ρ)(J(own) − J(other)) from a law, or the gap in average cost. It
// is the mean advantage of own's actions under other's value, so the two costs are
// never subtracted. It is NaN unless both stabilise.
func (c *control) excessCost(own, other rule, from law) float64 {
	l, stable := closeLoop(c.rho, c.a.PlusMul(-1, c.b, own.gain))
	v, ok := c.evaluate(other.gain)
	if !stable || !ok {
		return math.NaN()
	}
	x := c.occupancy(l, own.offset, from)
	gap := own.gain.Plus(-1, other.gain)
	shift := own.offset.Plus(-1, other.offset).AddProduct(-1, gap, x.mean)
	slope := c.offsetGradient(v, other.offset).AddProduct(-1, v.e, x.mean)
	return shift.Dot(slope.Scaled(2).AddProduct(1, v.d, shift)) + gap.Mul(x.covariance).Dot(v.e.Scaled(2).AddProduct(1, v.d, gap))
}
