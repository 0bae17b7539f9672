package lq

import (
	"math"
	"slices"
)

// seekFree is one start of the search for equilibria at which no bound binds.
// Newton's method reaches those that best responses run away from. Where it
// stalls, best responses move it on.
func (s *search) seekFree(start int) {
	gain := s.anchor
	switch start {
	case 0:
		gain = s.respond(gain, 2)
	case 1:
		gain = s.lengthen()
	case 2:
		gain = s.induct()
	default:
		gain = s.randomGains()
	}
	for range 3 {
		before := len(s.found)
		root, ok := s.polish(gain)
		if ok && (len(s.found) > before || len(s.found) > 0 && s.known(root)) || !s.active() {
			return
		}
		gain = s.respond(gain, 4)
	}
}

// respond lets the players take turns at their best responses, bounds aside. The
// profile stays stable, since each best response stabilises it.
func (s *search) respond(gain matrix, rounds int) matrix {
	profile := rule{gain.clone(), zeros(s.actions, 1)}
	for range rounds {
		for _, m := range s.rng.Perm(len(s.seats)) {
			if !s.active() {
				break
			}
			own := s.seats[m].of(profile).gain
			if best, err := s.facing(m, profile).optimum(own); err == nil {
				own.place(0, 0, best.gain)
			}
		}
	}
	return profile.gain
}

// lengthen follows the equilibrium of a short-sighted game as the discount rises
// to the true one, and returns the gains as far as it got.
func (s *search) lengthen() matrix {
	x := s.anchor.in(s.unit.gain)
	for rho, stride := 0.0, s.rho/8; rho < s.rho && stride > s.rho/500; {
		next := min(rho+stride, s.rho)
		if y, ok := newton(s.gainEquations(next), x, 1e-5); ok {
			x, rho, stride = y, next, 2*stride
		} else {
			stride /= 4
		}
	}
	return x.times(s.unit.gain)
}

// induct goes back in time from a last tick, solving each tick's game given the
// values of the next, and returns the first gains of a long finite game.
func (s *search) induct() matrix {
	x, u := s.tick(matrix{}, identity(s.states), zeros(s.actions, s.states)), s.tick(matrix{}, matrix{}, identity(s.actions))
	values, gain := slices.Repeat([]matrix{zeros(s.states, s.states)}, len(s.seats)), s.anchor
	for tick := 0; tick < 200 && s.spend(); tick++ {
		left, right := zeros(s.actions, s.actions), zeros(s.actions, s.states)
		for m, seat := range s.seats {
			own, bp := s.levers[m].tick, s.levers[m].bt.mul(values[m])
			left.place(seat.first, 0, seat.cost.between(own, u).accumulate(s.rho, bp, s.b))
			right.place(seat.first, 0, seat.cost.between(own, x).accumulate(s.rho, bp, s.a))
		}
		s.charge(int64(s.actions) * int64(s.actions*s.actions) / 50)
		last := gain
		if gain = left.solve(right); !finite(gain.v...) {
			gain = last // as at the last tick, for a player whose action is free
		}
		// An action that takes time to matter has gains of zero at first.
		if tick > s.states+1 && apart(gain, last, s.unit.gain) < 1e-4 {
			break
		}
		z := x.plusMul(-1, u, gain)
		for m, seat := range s.seats {
			values[m] = seat.cost.between(z, z).accumulate(s.rho, s.next(z).t().mul(values[m]), s.next(z)).symmetric()
		}
	}
	return gain
}

// stabilise finds gains that stabilise, working in natural units.
func (s *search) stabilise() (matrix, bool) {
	a, b := s.balanced()
	gain, ok := stabiliser(s.rho, a, b)
	if !ok {
		return stabiliser(s.rho, s.a, s.b)
	}
	return gain.times(s.unit.gain), true
}

// balanced is A and B in natural units.
func (s *search) balanced() (a, b matrix) {
	a, b = s.a.clone(), s.b.clone()
	for i, size := range s.unit.state {
		for j, from := range s.unit.state {
			a.row(i)[j] *= from / size
		}
		for j, from := range s.unit.action {
			b.row(i)[j] *= from / size
		}
	}
	return a, b
}

// randomGains draws gains that stabilise. Equilibria differ mostly in who does the
// steering, so it gives a regulator random prices for the states and the actions,
// and then strays from that regulator's gains.
func (s *search) randomGains() matrix {
	a, b := s.balanced()
	q, r := identity(s.states), identity(s.actions)
	for i := range s.states {
		q.row(i)[i] = math.Exp(2 * s.rng.NormFloat64())
	}
	for _, seat := range s.seats {
		price := 3 * s.rng.NormFloat64()
		for i := seat.first; i < seat.first+seat.actions; i++ {
			r.row(i)[i] = math.Exp(price + s.rng.NormFloat64())
		}
	}
	base := regulator(s.rho, a, b, q, r)
	stray := randomMatrix(s.actions, s.states, s.rng).scaled(math.Exp(s.rng.NormFloat64()) * max(base.largest(), 0.3))
	if s.rng.IntN(2) == 0 { // the players push against each other, and the closed loop hardly changes
		gram := b.mul(b.t())
		stray = stray.plusMul(-1, b.t(), gram.plus(1e-3*gram.largest(), identity(s.states)).solve(b.mul(stray)))
	}
	for range 12 {
		gain := base.plus(1, stray)
		if _, ok := closeLoop(s.rho, a.plusMul(-1, b, gain)); ok {
			return gain.times(s.unit.gain)
		}
		stray = stray.scaled(0.5)
	}
	return s.anchor
}
