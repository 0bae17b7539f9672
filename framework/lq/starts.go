package lq

import (
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// searchInterior is one start of the search for equilibria at which no bound binds.
// Newton's method reaches those that best responses run away from. Where it
// stalls, best responses move it on.
func (s *search) searchInterior(start int) {
	gain := s.stableGains
	switch start {
	case 0:
		gain = s.iterateBestResponses(gain, 2)
	case 1:
		gain = s.discountHomotopy()
	case 2:
		gain = s.backwardInduction()
	default:
		gain = s.randomGains()
	}
	for range 3 {
		before := len(s.found)
		root, ok := s.findRoot(gain)
		if ok && (len(s.found) > before || len(s.found) > 0 && s.isKnownRoot(root)) || !s.active() {
			return
		}
		gain = s.iterateBestResponses(gain, 4)
	}
}

// iterateBestResponses lets the players take turns at their best responses, bounds aside. The
// profile stays stable, since each best response stabilises it.
func (s *search) iterateBestResponses(gain matrix, rounds int) matrix {
	profile := rule{gain.Clone(), numeric.Zeros(s.actions, 1)}
	for range rounds {
		for _, m := range s.rng.Perm(len(s.seats)) {
			if !s.active() {
				break
			}
			own := s.seats[m].of(profile).gain
			if best, err := s.responseProblem(m, profile).optimum(own); err == nil {
				own.SetBlock(0, 0, best.gain)
			}
		}
	}
	return profile.gain
}

// discountHomotopy follows the equilibrium of a short-sighted game as the discount rises
// to the true one, and returns the gains as far as it got.
func (s *search) discountHomotopy() matrix {
	x := toUnits(s.stableGains, s.unit.gain)
	for rho, stride := 0.0, s.rho/8; rho < s.rho && stride > s.rho/500; {
		next := min(rho+stride, s.rho)
		if y, ok := newton(s.gainEquations(next), x, 1e-5); ok {
			x = y
			rho = next
			stride = 2 * stride
		} else {
			stride /= 4
		}
	}
	return fromUnits(x, s.unit.gain)
}

// backwardInduction goes back in time from a last tick, solving each tick's game given the
// values of the next, and returns the first gains of a long finite game.
func (s *search) backwardInduction() matrix {
	x := s.tick(matrix{}, numeric.Identity(s.states), numeric.Zeros(s.actions, s.states))
	u := s.tick(matrix{}, matrix{}, numeric.Identity(s.actions))
	values := slices.Repeat([]matrix{numeric.Zeros(s.states, s.states)}, len(s.seats))
	gain := s.stableGains
	for tick := 0; tick < 200 && s.spend(); tick++ {
		left := numeric.Zeros(s.actions, s.actions)
		right := numeric.Zeros(s.actions, s.states)
		for m, seat := range s.seats {
			own := s.effects[m].tick
			bp := s.effects[m].bt.Mul(values[m])
			left.SetBlock(seat.first, 0, seat.cost.between(own, u).AddProduct(s.rho, bp, s.b))
			right.SetBlock(seat.first, 0, seat.cost.between(own, x).AddProduct(s.rho, bp, s.a))
		}
		s.charge(int64(s.actions) * int64(s.actions*s.actions) / 50)
		last := gain
		gain = left.Solve(right)
		if !numeric.Finite(gain.Data...) {
			gain = last // as at the last tick, for a player whose action is free
		}
		// An action that takes time to matter has gains of zero at first.
		if tick > s.states+1 && relativeDistance(gain, last, s.unit.gain) < 1e-4 {
			break
		}
		z := x.PlusMul(-1, u, gain)
		for m, seat := range s.seats {
			values[m] = seat.cost.between(z, z).AddProduct(s.rho, s.next(z).T().Mul(values[m]), s.next(z)).Symmetric()
		}
	}
	return gain
}

// stabilisingGains finds gains that stabilise, working in natural units.
func (s *search) stabilisingGains() (matrix, bool) {
	a, b := s.balanced()
	gain, ok := stabilisingGain(s.rho, a, b)
	if !ok {
		return stabilisingGain(s.rho, s.a, s.b)
	}
	return fromUnits(gain, s.unit.gain), true
}

// balanced is A and B in natural units.
func (s *search) balanced() (a, b matrix) {
	a, b = s.a.Clone(), s.b.Clone()
	for i, size := range s.unit.state {
		for j, from := range s.unit.state {
			a.Row(i)[j] *= from / size
		}
		for j, from := range s.unit.action {
			b.Row(i)[j] *= from / size
		}
	}
	return a, b
}

// randomGains draws gains that stabilise. Equilibria differ mostly in who does the
// steering, so it gives a regulator random prices for the states and the actions,
// and then strays from that regulator's gains.
func (s *search) randomGains() matrix {
	a, b := s.balanced()
	q := numeric.Identity(s.states)
	r := numeric.Identity(s.actions)
	for i := range s.states {
		q.Row(i)[i] = math.Exp(2 * s.rng.NormFloat64())
	}
	for _, seat := range s.seats {
		price := 3 * s.rng.NormFloat64()
		for i := seat.first; i < seat.first+seat.actions; i++ {
			r.Row(i)[i] = math.Exp(price + s.rng.NormFloat64())
		}
	}
	base := regulatorGain(s.rho, a, b, q, r)
	stray := randomMatrix(s.actions, s.states, s.rng).Scaled(math.Exp(s.rng.NormFloat64()) * max(base.MaxAbs(), 0.3))
	if s.rng.IntN(2) == 0 { // the players push against each other, and the closed loop hardly changes
		gram := b.Mul(b.T())
		stray = stray.PlusMul(-1, b.T(), gram.Plus(1e-3*gram.MaxAbs(), numeric.Identity(s.states)).Solve(b.Mul(stray)))
	}
	for range 12 {
		gain := base.Plus(1, stray)
		if _, ok := closeLoop(s.rho, a.PlusMul(-1, b, gain)); ok {
			return fromUnits(gain, s.unit.gain)
		}
		stray = stray.Scaled(0.5)
	}
	return s.stableGains
}
