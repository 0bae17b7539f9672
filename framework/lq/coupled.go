package lq

import (
	"math"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// coupled is the players' Riccati equations at some gains F, bounds aside. With
// z = Zx the tick under F, and Uₘ the effect on it of player m's action,
//
//	Pₘ = ZᵀCₘZ + ρKᵀPₘK
//	Dₘ = UₘᵀCₘUₘ + ρBₘᵀPₘBₘ
//	stepₘ = Dₘ⁻¹(UₘᵀCₘZ + ρBₘᵀPₘK)
//
// F + step improves each policy against the others. At an equilibrium the step is
// zero, and that map has the same Jacobian as the best responses.
type coupled struct {
	*search
	loop   closedLoop
	z      matrix
	p      []matrix
	d      []ldl
	step   matrix
	convex bool
}

// actionEffect is Uₘ, with Bₘᵀ and UₘᵀCₘUₘ.
type actionEffect struct{ tick, bt, own matrix }

func (g *model) actionEffects() []actionEffect {
	effects := make([]actionEffect, len(g.seats))
	for m, s := range g.seats {
		u := numeric.Zeros(g.actions, s.actions)
		u.SetBlock(s.first, 0, numeric.Identity(s.actions))
		tick := g.tick(matrix{}, matrix{}, u)
		effects[m] = actionEffect{tick, g.next(tick).T(), s.cost.between(tick, tick)}
	}
	return effects
}

// coupledAt gives nil if the gains do not stabilise under the discount rho.
func (s *search) coupledAt(gain matrix, rho float64) *coupled {
	c := &coupled{search: s, z: s.stateEffect(gain), step: numeric.Zeros(s.actions, s.states), convex: true}
	var ok bool
	c.loop, ok = closeLoop(rho, s.next(c.z))
	if !ok || !s.spend() {
		return nil
	}
	for m, seat := range s.seats {
		u := s.effects[m]
		p := c.loop.value(seat.cost.between(c.z, c.z))
		bp := u.bt.Mul(p)
		d := factorise(u.own.PlusMul(rho, bp, s.next(u.tick)))
		c.step.SetBlock(seat.first, 0, d.solve(seat.cost.between(u.tick, c.z).AddProduct(rho, bp, c.loop.k)))
		c.p = append(c.p, p)
		c.d = append(c.d, d)
		c.convex = c.convex && d.convex
	}
	return c
}

// residual is the step, relative to the gains at which it was taken.
func (c *coupled) residual(gain matrix) float64 {
	return relativeDistance(gain, gain.Plus(1, c.step), c.unit.gain)
}

// gainEquations are −step = 0, in natural units.
func (s *search) gainEquations(rho float64) equations {
	return func(x matrix) (matrix, operator) {
		c := s.coupledAt(fromUnits(x, s.unit.gain), rho)
		if c == nil || !numeric.Finite(c.step.Data...) {
			return matrix{}, nil
		}
		return toUnits(c.step.Scaled(-1), s.unit.gain), c.gainJacobian
	}
}

// gainJacobian is the derivative of −step along a change in the gains.
func (c *coupled) gainJacobian(change matrix) matrix {
	if !c.spend() {
		return change.Scaled(math.NaN())
	}
	dz := c.tick(matrix{}, matrix{}, fromUnits(change, c.unit.gain))
	dk := c.next(dz)
	k := c.loop.k
	rho := c.loop.rho
	out := numeric.Zeros(c.actions, c.states)
	kt := k.T()
	for m, seat := range c.seats {
		u := c.effects[m]
		pdk := c.p[m].Mul(dk)
		dp := c.loop.value(seat.cost.between(c.z, dz).AddProduct(rho, kt, pdk))
		improved := k.PlusMul(-1, c.next(u.tick), c.step.Band(seat.first, seat.actions))
		slope := seat.cost.between(u.tick, dz).AddProduct(rho, u.bt, pdk).AddProduct(2*rho, u.bt.Mul(dp), improved)
		out.SetBlock(seat.first, 0, c.d[m].solve(slope))
	}
	return toUnits(out, c.unit.gain)
}

// offsetEquations are linear. With w the tick at x = 0 and c its next state,
//
//	(I − ρKᵀ)pₘ = ZᵀCₘw + ρKᵀPₘc,   Dₘ⁻¹(UₘᵀCₘw + ρBₘᵀ(Pₘc + pₘ)) = 0
func (c *coupled) offsetEquations(x matrix) (matrix, operator) {
	rho := c.loop.rho
	sum := c.loop.oneMinusK().T().Solve(numeric.Identity(c.states))
	slopes := func(one, x matrix) matrix {
		if !c.spend() {
			return x.Scaled(math.NaN())
		}
		w := c.tick(one, matrix{}, fromUnits(x, c.unit.offset))
		out := numeric.Zeros(c.actions, 1)
		for m, seat := range c.seats {
			u := c.effects[m]
			future := sum.Mul(seat.cost.between(c.z, w).AddProduct(1, c.p[m], c.next(w))) // Pc + p
			out.SetBlock(seat.first, 0, c.d[m].solve(seat.cost.between(u.tick, w).AddProduct(rho, u.bt, future)))
		}
		return toUnits(out, c.unit.offset)
	}
	return slopes(numeric.Identity(1), x), func(change matrix) matrix { return slopes(matrix{}, change) }
}
