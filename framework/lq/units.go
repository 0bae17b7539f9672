package lq

import "math"

// units holds a natural size for each entry of a profile. Searches and tolerances
// work in multiples of them, so that answers do not depend on whether a stock is
// counted in tonnes or in grams.
type units struct {
	rule
	state, action []float64
}

// wish asks that log|entry| + s[first] + s[second] − s[over] = 0, for the logarithms s of the units.
type wish struct {
	first, second, over int
	log, weight         float64
}

// naturalUnits scales the constant, each state, each action and each player's cost
// so that the game's entries are as near to 1 as can be.
func (g *model) naturalUnits() units {
	n, costs := g.states, 1+g.states+g.actions
	none := costs + len(g.seats)
	var wishes []wish
	ask := func(entry float64, first, second, over int) {
		if entry != 0 {
			wishes = append(wishes, wish{first, second, over, math.Log(math.Abs(entry)), 1})
		}
	}
	for i := range n {
		ask(g.drift.v[i], 0, none, 1+i)
		for j, v := range g.a.row(i) {
			ask(v, 1+j, none, 1+i)
		}
		for j, v := range g.b.row(i) {
			ask(v, 1+n+j, none, 1+i)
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
				ask(t.Coefficient, unknown(t.I), unknown(t.J), costs+m)
			}
		}
	}
	logs := compromise(wishes, none)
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

// compromise meets the wishes in least squares, with the unknown s[none] held at
// zero. An entry that stays far below 1 loses its say, or the 1e-17 that rounding
// left in place of a zero would set the units.
func compromise(wishes []wish, none int) []float64 {
	const small = -4 // as a logarithm
	gather := func(value func(wish) float64) matrix {
		sum := zeros(none+1, 1)
		for _, w := range wishes {
			v := w.weight * value(w)
			sum.v[w.first] += v
			sum.v[w.second] += v
			sum.v[w.over] -= v
		}
		sum.v[none] = 0
		return sum
	}
	var logs matrix
	for round, changed := 0, true; changed && round < 12; round++ {
		logs = gmres(func(s matrix) matrix {
			return gather(func(w wish) float64 { return w.shift(s) })
		}, gather(func(w wish) float64 { return -w.log }), 1e-6)
		changed = false
		for k, w := range wishes {
			weight := math.Pow(small/min(w.log+w.shift(logs), small), 3)
			wishes[k].weight, changed = weight, changed || math.Abs(weight-w.weight) > 0.3*w.weight
		}
	}
	return logs.v
}

func (w wish) shift(logs matrix) float64 { return logs.v[w.first] + logs.v[w.second] - logs.v[w.over] }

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

// tidy zeroes the entries of x, in natural units, that are only rounding error.
func tidy(x matrix) matrix {
	floor := 1e-15 * magnitude(x)
	for i, v := range x.v {
		if math.Abs(v) < floor {
			x.v[i] = 0
		}
	}
	return x
}

// apart is the relative distance between two matrices.
func apart(a, b, unit matrix) float64 {
	return a.plus(-1, b).in(unit).largest() / max(a.in(unit).largest(), 1e-3)
}
