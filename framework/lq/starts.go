package lq

import (
	"slices"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// searchInterior is one start of the search for equilibria at which no bound binds.
// Newton's method reaches those that best responses run away from. Where it
// stalls, best responses move it on.
func (s *search) searchInterior(start int) {
	gain := s.stableGains
	switch {
	case start == 0:
		gain = s.iterateBestResponses(gain, 2)
	case start == 1:
		gain = s.discountHomotopy()
	case start == 2:
		gain = s.backwardInduction()
	case start < usualStarts:
		gain = s.randomGains()
	default:
		s.findRoot(s.farGains(start))
		return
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
			stride *= 2
		} else {
			stride /= 4
		}
	}
	return fromUnits(x, s.unit.gain)
}

// backwardInduction goes back in time from a last tick, solving each tick's game given the
// values of the next, and returns the first gains of a long finite game.
func (s *search) backwardInduction() matrix {
	values := slices.Repeat([]matrix{numeric.Zeros(s.states, s.states)}, len(s.seats))
	gain := s.stableGains
	for tick := 0; tick < 200 && s.spend(); tick++ {
		last := gain
		gain = s.stageGains(values)
		if !numeric.Finite(gain.Data...) {
			gain = last // as at the last tick, for a player whose action is free
		}
		// An action that takes time to matter has gains of zero at first.
		if tick > s.states+1 && relativeDistance(gain, last, s.unit.gain) < 1e-4 {
			break
		}
		z := s.stateEffect(gain)
		for m, seat := range s.seats {
			values[m] = seat.cost.between(z, z).AddProduct(s.rho, s.next(z).T().Mul(values[m]), s.next(z)).Symmetric()
		}
	}
	return gain
}

// stageGains solves the first-order conditions of one tick's game, given each
// player's value xᵀPx of the next state.
func (s *search) stageGains(values []matrix) matrix {
	x := s.stateEffect(numeric.Zeros(s.actions, s.states))
	u := s.tick(matrix{}, matrix{}, numeric.Identity(s.actions))
	left := numeric.Zeros(s.actions, s.actions)
	right := numeric.Zeros(s.actions, s.states)
	for m, seat := range s.seats {
		own := s.effects[m].tick
		bp := s.effects[m].bt.Mul(values[m])
		left.SetBlock(seat.first, 0, seat.cost.between(own, u).AddProduct(s.rho, bp, s.b))
		right.SetBlock(seat.first, 0, seat.cost.between(own, x).AddProduct(s.rho, bp, s.a))
	}
	s.charge(int64(s.actions) * int64(s.actions*s.actions) / 50)
	return left.Solve(right)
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
