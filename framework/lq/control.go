package lq

import (
	"errors"
	"fmt"
	"math"

	"github.com/oligo-sim/oligo/framework/game"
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

func (u rule) policy() game.Policy {
	// Adding to zero turns −0 into 0, and copies.
	return game.Policy{
		Gain:   zeros(u.gain.rows, u.gain.cols).plus(1, u.gain).v,
		Offset: zeros(u.offset.rows, 1).plus(1, u.offset).v,
	}
}

// law is the mean and covariance of the state.
type law struct{ mean, covariance matrix }

func pointMass(state []float64) law { return law{column(state), zeros(len(state), len(state))} }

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
	return u.gain.within(c.maxGain) && u.offset.within(c.maxOffset)
}

// stage is the quadratic part of a tick's cost under a gain: Q − 2FᵀN + FᵀRF.
func (c *control) stage(gain matrix) matrix {
	return c.xx.plusMul(1, gain.t(), c.ux.scaled(-2).accumulate(1, c.uu, gain)).symmetric()
}

// appraisal is what a gain F is worth. With the value xᵀPx + 2pᵀx, to play u + δ
// for one tick in place of the policy's u costs δᵀDδ + 2δᵀ(e − Ex) more. So the
// policy solves its Bellman equation if D is semidefinite and E and e are zero.
// Neither P nor p holds the value's constant, so all this is so at ρ = 1 too.
type appraisal struct {
	loop
	gain, stage matrix
	p, d, e     matrix // P, D = R + ρBᵀPB, E = DF − N − ρBᵀPA
}

// appraise reports false if the gain does not stabilise.
func (c *control) appraise(gain matrix) (appraisal, bool) {
	c.meter.charge(3 * valueWork(c.a.rows))
	l, ok := closeLoop(c.rho, c.a.plusMul(-1, c.b, gain))
	if !ok {
		return appraisal{}, false
	}
	v := appraisal{loop: l, gain: gain, stage: c.stage(gain)}
	v.p = l.value(v.stage)
	bp := c.b.t().mul(v.p)
	v.d = c.uu.plusMul(c.rho, bp, c.b)
	v.e = c.ux.scaled(-1).accumulate(1, c.uu, gain).accumulate(-c.rho, bp, l.k)
	return v, true
}

// tilt is the e of an appraisal, for an offset f:
//
//	e = Df + r + ρBᵀ(PA₀ + p),   (I − ρKᵀ)p = q − Fᵀr + ρKᵀPA₀ − Eᵀf
func (c *control) tilt(v appraisal, offset matrix) matrix {
	pulled := v.p.mul(c.drift)
	p := v.lag().t().solve(c.x1.plusMul(-1, v.gain.t(), c.u1).accumulate(c.rho, v.k.t(), pulled).accumulate(-1, v.e.t(), offset))
	return c.u1.plusMul(1, v.d, offset).accumulate(c.rho, c.b.t(), pulled.plus(1, p))
}

// optimum is the best stabilising policy, bounds aside, by the policy iteration
// of Hewer (1971) from hint, which may be empty. If there is an optimum, every
// iterate stabilises and has a convex Bellman step, so a failure proves that there
// is none. It needs no inverse of R, and cannot reach a root that does not stabilise.
func (c *control) optimum(hint matrix) (rule, error) {
	if c.isScalar() {
		return c.scalar().optimalRule()
	}
	v, ok := appraisal{}, false
	if hint.v != nil {
		v, ok = c.appraise(hint)
	}
	if !ok {
		gain, _ := stabiliser(c.rho, c.a, c.b)
		if v, ok = c.appraise(gain); !ok {
			return rule{}, errUnstable
		}
	}
	leastChange, leastValue := math.Inf(1), math.Inf(1)
	for range 200 {
		d := factorise(v.d)
		if !d.convex {
			return rule{}, errConcave
		}
		step := d.solve(v.e)
		change, value := step.largest(), v.p.trace()
		if change <= 1e-13*v.gain.largest() || change >= leastChange && value >= leastValue {
			return c.complete(v, d)
		}
		if v, ok = c.appraise(v.gain.plus(-1, step)); !ok {
			break
		}
		leastChange, leastValue = min(change, leastChange), min(value, leastValue)
	}
	return rule{}, errNoOptimum
}

// complete adds the offset to an optimal gain.
func (c *control) complete(v appraisal, d curvature) (rule, error) {
	tilt := c.tilt(v, zeros(c.b.cols, 1))
	u := rule{v.gain, d.solve(tilt).scaled(-1)}
	switch {
	case !finite(u.gain.v...) || !finite(u.offset.v...):
		return rule{}, errNotFinite
	case d.flat && c.slides(v, d, u.offset):
		return rule{}, errUnbounded
	case !c.clearOfEdge(v, d):
		return rule{}, errNoOptimum
	}
	return u, nil
}

// slides says whether the cost has a slope along an action in which it has no curvature.
func (c *control) slides(v appraisal, d curvature, offset matrix) bool {
	left := func(slope matrix, scale float64) bool {
		return slope.plusMul(-1, v.d, d.solve(slope)).largest() > 1e-9*scale
	}
	future := c.b.largest() * v.p.largest()
	return left(v.e, c.ux.largest()+v.d.largest()*v.gain.largest()+future*c.a.largest()) ||
		left(c.tilt(v, offset), c.u1.largest()+v.d.largest()*offset.largest()+future*c.drift.largest())
}

// clearOfEdge tells an optimum from a gain that creeps towards instability with
// ever smaller steps. The gain must stay stable if it is wrong, either way, by a
// hundred times the step that remains, or by what rounding in P does to that step.
func (c *control) clearOfEdge(v appraisal, d curvature) bool {
	if v.horizon < 1e4 {
		return true
	}
	future := d.solve(c.b.t().mul(v.p).mul(v.k))
	for _, doubt := range []matrix{d.solve(v.e).scaled(100), future.scaled(1e-16 * v.horizon * c.rho)} {
		if !c.stabilises(v.gain.plus(1, doubt)) || !c.stabilises(v.gain.plus(-1, doubt)) {
			return false
		}
	}
	return true
}

// occupancy is the law of the state at a tick drawn with weights (1 − ρ)ρᵗ, which
// at ρ = 1 is the stationary law. It mixes the first law with its own successor.
func (c *control) occupancy(l loop, offset matrix, from law) law {
	push := c.drift.plusMul(1, c.b, offset)
	mean := l.lag().solve(from.mean.scaled(1-c.rho).plus(c.rho, push))
	away := from.mean.plus(-1, mean)
	first := from.covariance.plusMul(1/c.rho, away, away.t())
	return law{mean, l.spread(c.noise.scaled(c.rho).plus(1-c.rho, first))}
}

// excess is (1 − ρ)(J(own) − J(other)) from a law, or the gap in average cost. It
// is the mean advantage of own's actions under other's value, so the two costs are
// never subtracted. It is NaN unless both stabilise.
func (c *control) excess(own, other rule, from law) float64 {
	l, stable := closeLoop(c.rho, c.a.plusMul(-1, c.b, own.gain))
	v, ok := c.appraise(other.gain)
	if !stable || !ok {
		return math.NaN()
	}
	x := c.occupancy(l, own.offset, from)
	gap := own.gain.plus(-1, other.gain)
	shift := own.offset.plus(-1, other.offset).accumulate(-1, gap, x.mean)
	slope := c.tilt(v, other.offset).accumulate(-1, v.e, x.mean)
	return shift.dot(slope.scaled(2).accumulate(1, v.d, shift)) + gap.mul(x.covariance).dot(v.e.scaled(2).accumulate(1, v.d, gap))
}
