package lq

import "math"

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
	loop   loop
	z      matrix
	p      []matrix
	d      []curvature
	step   matrix
	convex bool
}

// lever is Uₘ, with Bₘᵀ and UₘᵀCₘUₘ.
type lever struct{ tick, bt, own matrix }

func (g *model) levers() []lever {
	levers := make([]lever, len(g.seats))
	for m, s := range g.seats {
		u := zeros(g.actions, s.actions)
		u.place(s.first, 0, identity(s.actions))
		tick := g.tick(matrix{}, matrix{}, u)
		levers[m] = lever{tick, g.next(tick).t(), s.cost.between(tick, tick)}
	}
	return levers
}

// couple gives nil if the gains do not stabilise under the discount rho.
func (s *search) couple(gain matrix, rho float64) *coupled {
	c := &coupled{search: s, z: s.tick(matrix{}, identity(s.states), gain.scaled(-1)), step: zeros(s.actions, s.states), convex: true}
	var ok bool
	if c.loop, ok = closeLoop(rho, s.next(c.z)); !ok || !s.spend() {
		return nil
	}
	for m, seat := range s.seats {
		u, p := s.levers[m], c.loop.value(seat.cost.between(c.z, c.z))
		bp := u.bt.mul(p)
		d := factorise(u.own.plusMul(rho, bp, s.next(u.tick)))
		c.step.place(seat.first, 0, d.solve(seat.cost.between(u.tick, c.z).accumulate(rho, bp, c.loop.k)))
		c.p, c.d, c.convex = append(c.p, p), append(c.d, d), c.convex && d.convex
	}
	return c
}

// miss is the step, relative to the gains at which it was taken.
func (c *coupled) miss(gain matrix) float64 { return apart(gain, gain.plus(1, c.step), c.unit.gain) }

// gainEquations are −step = 0, in natural units.
func (s *search) gainEquations(rho float64) equations {
	return func(x matrix) (matrix, operator) {
		c := s.couple(x.times(s.unit.gain), rho)
		if c == nil || !finite(c.step.v...) {
			return matrix{}, nil
		}
		return c.step.scaled(-1).in(s.unit.gain), c.gainJacobian
	}
}

// gainJacobian is the derivative of −step along a change in the gains.
func (c *coupled) gainJacobian(change matrix) matrix {
	if !c.spend() {
		return change.scaled(math.NaN())
	}
	dz := c.tick(matrix{}, matrix{}, change.times(c.unit.gain))
	dk, k, rho := c.next(dz), c.loop.k, c.loop.rho
	out, kt := zeros(c.actions, c.states), k.t()
	for m, seat := range c.seats {
		u, pdk := c.levers[m], c.p[m].mul(dk)
		dp := c.loop.value(seat.cost.between(c.z, dz).accumulate(rho, kt, pdk))
		improved := k.plusMul(-1, c.next(u.tick), c.step.band(seat.first, seat.actions))
		slope := seat.cost.between(u.tick, dz).accumulate(rho, u.bt, pdk).accumulate(2*rho, u.bt.mul(dp), improved)
		out.place(seat.first, 0, c.d[m].solve(slope))
	}
	return out.in(c.unit.gain)
}

// offsetEquations are linear. With w the tick at x = 0 and c its next state,
//
//	(I − ρKᵀ)pₘ = ZᵀCₘw + ρKᵀPₘc,   Dₘ⁻¹(UₘᵀCₘw + ρBₘᵀ(Pₘc + pₘ)) = 0
func (c *coupled) offsetEquations(x matrix) (matrix, operator) {
	rho, sum := c.loop.rho, c.loop.lag().t().solve(identity(c.states))
	slopes := func(one, x matrix) matrix {
		if !c.spend() {
			return x.scaled(math.NaN())
		}
		w, out := c.tick(one, matrix{}, x.times(c.unit.offset)), zeros(c.actions, 1)
		for m, seat := range c.seats {
			u := c.levers[m]
			future := sum.mul(seat.cost.between(c.z, w).accumulate(1, c.p[m], c.next(w))) // Pc + p
			out.place(seat.first, 0, c.d[m].solve(seat.cost.between(u.tick, w).accumulate(rho, u.bt, future)))
		}
		return out.in(c.unit.offset)
	}
	return slopes(identity(1), x), func(change matrix) matrix { return slopes(matrix{}, change) }
}
