package lq

import (
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
)

// neverChanges says that state i never changes.
func (g *model) neverChanges(i int) bool {
	row := g.a.Band(i, 1).Clone()
	row.Data[i]--
	return row.MaxAbs() == 0 && g.b.Band(i, 1).MaxAbs() == 0 && g.drift.Data[i] == 0 && g.noise.At(i, i) == 0
}

// findConstants lists the states that stand in for a drift or for linear costs, as
// they must in tools that have neither: they never change, are not zero, and enter
// another state's step or multiply another variable in a cost.
func (g *model) findConstants() (constants []int) {
	for i, value := range g.start {
		if value == 0 || !g.neverChanges(i) {
			continue
		}
		feeds := g.a.Block(0, i, g.states, 1)
		feeds.Data[i] = 0
		is := func(position int) bool { return position == 1+i || position == 1+g.states+g.actions+i }
		multiplies := func(s seat) bool {
			return slices.ContainsFunc(s.cost, func(t game.Term) bool { return is(t.I) && !is(t.J) && t.J != game.One })
		}
		if feeds.MaxAbs() > 0 || slices.ContainsFunc(g.seats, multiplies) {
			constants = append(constants, i)
		}
	}
	return constants
}

// pinConstants makes each constant step to its own value from anywhere, in x' = push + Kx.
// No path changes, and the unit root is gone.
func (g *model) pinConstants(k, push matrix) {
	for _, i := range g.constants {
		k.Row(i)[i] = 0
		push.Data[i] = g.start[i]
	}
}

// foldConstants puts each constant's value in its place, so that gains on it are
// zero and the offsets carry its effect. At discount 1 its root would not be stable.
func (g *model) foldConstants() {
	g.a = g.a.Clone()
	g.drift = g.drift.Clone()
	values := map[int]float64{} // by position in a tick
	for _, i := range g.constants {
		values[1+i] = g.start[i]
		values[1+g.states+g.actions+i] = g.start[i]
		for j := range g.states {
			g.drift.Data[j] += g.a.At(j, i) * g.start[i]
			g.a.Row(j)[i] = 0
		}
	}
	for m, s := range g.seats {
		var cost game.Form
		for _, t := range s.cost {
			for _, position := range []*int{&t.I, &t.J} {
				if value, ok := values[*position]; ok {
					t.Coefficient *= value
					*position = game.One
				}
			}
			cost = append(cost, t)
		}
		g.seats[m].cost = symmetrise(cost)
	}
}
