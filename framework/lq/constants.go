package lq

import (
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
)

// frozen says that state i never changes.
func (g *model) frozen(i int) bool {
	row := g.a.band(i, 1).clone()
	row.v[i]--
	return row.largest() == 0 && g.b.band(i, 1).largest() == 0 && g.drift.v[i] == 0 && g.noise.at(i, i) == 0
}

// findConstants lists the states that stand in for a drift or for linear costs, as
// they must in tools that have neither: they never change, are not zero, and enter
// another state's step or multiply another variable in a cost.
func (g *model) findConstants() (constants []int) {
	for i, value := range g.start {
		if value == 0 || !g.frozen(i) {
			continue
		}
		feeds := g.a.block(0, i, g.states, 1)
		feeds.v[i] = 0
		is := func(position int) bool { return position == 1+i || position == 1+g.states+g.actions+i }
		multiplies := func(s seat) bool {
			return slices.ContainsFunc(s.cost, func(t game.Term) bool { return is(t.I) && !is(t.J) && t.J != game.One })
		}
		if feeds.largest() > 0 || slices.ContainsFunc(g.seats, multiplies) {
			constants = append(constants, i)
		}
	}
	return constants
}

// pin makes each constant step to its own value from anywhere, in x' = push + Kx.
// No path changes, and the unit root is gone.
func (g *model) pin(k, push matrix) {
	for _, i := range g.constants {
		k.row(i)[i], push.v[i] = 0, g.start[i]
	}
}

// foldConstants puts each constant's value in its place, so that gains on it are
// zero and the offsets carry its effect. At discount 1 its root would not be stable.
func (g *model) foldConstants() {
	g.a, g.drift = g.a.clone(), g.drift.clone()
	values := map[int]float64{} // by position in a tick
	for _, i := range g.constants {
		values[1+i], values[1+g.states+g.actions+i] = g.start[i], g.start[i]
		for j := range g.states {
			g.drift.v[j] += g.a.at(j, i) * g.start[i]
			g.a.row(j)[i] = 0
		}
	}
	for m, s := range g.seats {
		var cost game.Form
		for _, t := range s.cost {
			for _, position := range []*int{&t.I, &t.J} {
				if value, ok := values[*position]; ok {
					t.Coefficient, *position = t.Coefficient*value, game.One
				}
			}
			cost = append(cost, t)
		}
		g.seats[m].cost = symmetrise(cost)
	}
}
