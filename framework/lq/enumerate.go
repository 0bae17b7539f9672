package lq

import (
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// scalarSeat is a player with one action, whose cost in a scalar state is
//
//	Qx² + 2Nxu + Ru² + 2Wxx' + 2Hux' + Sx'²
//
// and terms that do not touch the gains. Given the closed loop x' = kx, its action
// u = θx solves a quadratic, so the whole game is one equation, k = A + Σbθ, for
// each choice of roots.
type scalarSeat struct{ b, q, n, r, w, h, s float64 }

// scalarSeats gives nil if the game is not of that kind.
func (g *model) scalarSeats() []scalarSeat {
	if g.states != 1 || g.actions != len(g.seats) {
		return nil
	}
	seats := make([]scalarSeat, len(g.seats))
	for m, s := range g.seats {
		p := &seats[m]
		x := 1
		u := 2 + m
		next := 2 + g.actions
		p.b = g.b.Data[m]
		places := map[[2]int]*float64{{x, x}: &p.q, {x, u}: &p.n, {u, u}: &p.r, {x, next}: &p.w, {u, next}: &p.h, {next, next}: &p.s}
		for _, t := range s.cost {
			if t.I == 0 || t.I > t.J {
				continue
			}
			place, ok := places[[2]int{t.I, t.J}]
			if !ok {
				return nil
			}
			*place = t.Coefficient
		}
	}
	return seats
}

// roots encloses the player's two θ over an interval of k. A root is empty where
// it is not real, or the player's problem is not convex. With v = 1 − ρk²:
//
//	vP = Rθ² + 2(N + Hk)θ + Q + 2Wk + Sk²
//	0 = (R + bH)θ + N + Hk + b(W + Sk) + ρbkP
func (p scalarSeat) roots(rho float64, k interval) [2]interval {
	v := exactly(1).minus(k.times(k).scaled(rho)).intersect(interval{0, 1})
	future := k.scaled(rho).scaled(p.b)
	cross := exactly(p.n).plus(k.scaled(p.h))
	ahead := exactly(p.w).plus(k.scaled(p.s))
	rest := exactly(p.q).plus(k.times(ahead.plus(exactly(p.w))))
	own := exactly(p.r).plus(exactly(p.h).scaled(p.b))
	// aθ² + 2hθ + c = 0
	a := future.scaled(p.r)
	h := v.times(own).scaled(0.5).plus(future.times(cross))
	c := v.times(cross.plus(ahead.scaled(p.b))).plus(future.times(rest))
	square := h.times(h).minus(a.times(c))
	if square.high < 0 {
		return [2]interval{nothing, nothing}
	}
	root := outwards(math.Sqrt(max(square.low, 0)), math.Sqrt(square.high))
	static := own.plus(exactly(p.h).plus(exactly(p.s).scaled(p.b)).scaled(p.b))
	sums := [2]interval{root.minus(h), root.plus(h).scaled(-1)}
	var roots [2]interval
	for i := range roots {
		theta := sums[i].dividedBy(a).intersect(c.dividedBy(sums[1-i]))
		roots[i] = nothing
		if !theta.empty() {
			cost := theta.times(theta.scaled(p.r).plus(cross.scaled(2))).plus(rest)
			if v.times(static).plus(cost.scaled(rho).scaled(p.b).scaled(p.b)).high >= 0 { // vD
				roots[i] = theta
			}
		}
	}
	return roots
}

// enumeration is a branch and bound over k and the players' choices of root.
type enumeration struct {
	*search
	players  []scalarSeat
	boxes    int  // how many more it may look at, counted once a player
	resolved bool // every box was ruled out, or shrank to a root
}

// enumerate verifies every root of the gains' equations, and says whether it could
// prove that it missed none.
func (s *search) enumerate() bool {
	e := enumeration{search: s, players: s.scalarSeats(), boxes: 2_000_000, resolved: true}
	if e.players == nil {
		return false
	}
	// One root is infinite at k = 0, with a sign that changes there.
	reach := (1 + 1e-15) / math.Sqrt(s.rho)
	for _, k := range []interval{{0, reach}, {-reach, 0}} {
		e.explore(k, slices.Repeat([][2]interval{{everything, everything}}, len(s.seats)))
	}
	return e.resolved && !s.unresolved && !s.continuum
}

// explore takes the roots that are still possible, and may overwrite them.
func (e *enumeration) explore(k interval, live [][2]interval) {
	e.boxes -= len(live) + 2
	if e.boxes < 0 || e.shouldStop() {
		e.resolved = false
		return
	}
	if !e.narrow(k, live) {
		return
	}
	// Choose a player's root once k is too narrow to tell them apart, and else halve k.
	uncertainty := k.width()
	gap := 0.0
	undecided := -1
	middle := numeric.Zeros(len(live), 1)
	widths := numeric.Zeros(len(live), 1)
	for m, roots := range live {
		b := math.Abs(e.players[m].b)
		if b > 0 {
			uncertainty += b * max(roots[0].width(), roots[1].width())
		}
		between := -roots[0].intersect(roots[1]).width()
		if !roots[0].empty() && !roots[1].empty() && b*between > gap {
			gap, undecided = b*between, m
		}
		both := roots[0].hull(roots[1])
		middle.Data[m] = -both.middle()
		widths.Data[m] = both.width()
	}
	size := max(toUnits(middle, e.unit.gain).MaxAbs(), 1e-3)
	isPoint := toUnits(widths, e.unit.gain).MaxAbs() <= 0.1*sameProfile*size
	half := k.middle()
	switch {
	case isPoint && numeric.Finite(middle.Data...):
		e.verifyBox(middle)
	case gap > uncertainty:
		other := slices.Clone(live)
		live[undecided][1] = nothing
		other[undecided][0] = nothing
		e.explore(k, live)
		e.explore(k, other)
	case half > k.low && half < k.high && k.width() > 1e-20:
		e.explore(interval{k.low, half}, slices.Clone(live))
		e.explore(interval{half, k.high}, live)
	default:
		// A continuum or a double root, which would take all the budget that is left.
		e.resolved = false
		e.boxes /= 2
	}
}

// narrow shrinks the roots to those that can satisfy k = A + Σbθ, and says whether
// every player has one left.
func (e *enumeration) narrow(k interval, live [][2]interval) bool {
	after := make([]interval, len(live)+1) // Σbθ from each player on
	for m, p := range slices.Backward(e.players) {
		for i, root := range p.roots(e.rho, k) {
			live[m][i] = live[m][i].intersect(root)
			if live[m][i].empty() {
				live[m][i] = nothing
			}
		}
		both := live[m][0].hull(live[m][1])
		if both.empty() {
			return false
		}
		after[m] = after[m+1].plus(both.scaled(p.b))
	}
	left := k.minus(exactly(e.a.Data[0]))
	for m, p := range e.players {
		for i, root := range live[m] {
			if !root.empty() && root.scaled(p.b).intersect(left.minus(after[m+1])).empty() {
				live[m][i] = nothing
			}
		}
		both := live[m][0].hull(live[m][1])
		if both.empty() {
			return false
		}
		left = left.minus(both.scaled(p.b))
	}
	return true
}

// verifyBox deals with a box so small that all its points count as one profile.
func (e *enumeration) verifyBox(gain matrix) {
	if e.isKnownRoot(gain) {
		return
	}
	e.allowStarts(1)
	e.boxes -= 100 * len(e.seats)
	if root, ok := e.findRoot(gain); !ok || relativeDistance(root, gain, e.unit.gain) > 100*sameProfile {
		e.resolved = false
	}
}
