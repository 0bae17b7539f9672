package lq

import "math"

// units holds a natural size for each entry of a profile. Searches and tolerances
// work in multiples of them, so that answers do not depend on whether a stock is
// counted in tonnes or in grams.
type units struct {
	rule
	state, action []float64
}

// naturalUnits scales the constant, each state, each action and each player's cost
// so that the game's entries are as near to 1 as can be, in the least squares of
// their logarithms.
func (g *model) naturalUnits() units {
	// Each entry asks that log|entry| + s[first] + s[second] − s[over] = 0.
	type wish struct{ first, second, over int }
	n, costs := g.states, 1+g.states+g.actions
	none := costs + len(g.seats) // an unknown that is held at zero
	var wishes []wish
	pull := zeros(none+1, 1)
	spread := func(into matrix, w wish, v float64) {
		into.v[w.first] += v
		into.v[w.second] += v
		into.v[w.over] -= v
		into.v[none] = 0
	}
	ask := func(entry float64, w wish) {
		if entry != 0 {
			wishes = append(wishes, w)
			spread(pull, w, -math.Log(math.Abs(entry)))
		}
	}
	for i := range n {
		ask(g.drift.v[i], wish{0, none, 1 + i})
		for j, v := range g.a.row(i) {
			ask(v, wish{1 + j, none, 1 + i})
		}
		for j, v := range g.b.row(i) {
			ask(v, wish{1 + n + j, none, 1 + i})
		}
	}
	unknown := func(position int) int {
		if position >= costs {
			return position - costs + 1
		}
		return position
	}
	for m, s := range g.seats {
		for _, t := range s.cost {
			if t.I <= t.J && t.J > 0 {
				ask(t.Coefficient, wish{unknown(t.I), unknown(t.J), costs + m})
			}
		}
	}
	logs := gmres(func(s matrix) matrix {
		out := zeros(s.rows, 1)
		for _, w := range wishes {
			spread(out, w, s.v[w.first]+s.v[w.second]-s.v[w.over])
		}
		return out
	}, pull, 1e-6).v
	for i, v := range logs {
		logs[i] = math.Exp(v)
	}
	u := units{g.idle(), logs[1 : 1+n], logs[1+n : costs]}
	for i, size := range u.action {
		u.offset.v[i] = size / logs[0]
		for j := range n {
			u.gain.row(i)[j] = size / u.state[j]
		}
	}
	return u
}

// in lists a's entries as a column, each in multiples of its unit.
func (a matrix) in(unit matrix) matrix {
	x := zeros(len(a.v), 1)
	for i, v := range a.v {
		x.v[i] = v / unit.v[i]
	}
	return x
}

// times undoes [matrix.in].
func (a matrix) times(unit matrix) matrix {
	b := zeros(unit.rows, unit.cols)
	for i, v := range a.v {
		b.v[i] = v * unit.v[i]
	}
	return b
}

// magnitude is what errors in x, in natural units, are relative to. The floor
// serves an answer of zero. The ceiling stops equations with no root from seeming
// solved far away.
func magnitude(x matrix) float64 { return min(max(x.largest(), 1e-3), 1e3) }

// apart is the relative distance between two matrices.
func apart(a, b, unit matrix) float64 {
	return a.plus(-1, b).in(unit).largest() / max(a.in(unit).largest(), 1e-3)
}
