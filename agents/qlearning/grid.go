package qlearning

import (
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
)

// grid has the same number of evenly spaced points along each axis of a box.
type grid struct {
	low, step, density []float64
	points             int
}

func newGrid(low, high []float64, points int) grid {
	g := grid{low: low, points: points}
	for i := range low {
		g.step = append(g.step, (high[i]-low[i])/float64(points-1))
		g.density = append(g.density, 1/g.step[i])
	}
	return g
}

// nearest is the number of the point nearest to x.
func (g *grid) nearest(x []float64) int {
	index := 0
	for i, low := range g.low {
		index *= g.points
		if along := (x[i]-low)*g.density[i] + 0.5; along >= float64(g.points) {
			index += g.points - 1
		} else if along > 0 {
			index += int(along)
		}
	}
	return index
}

// all lists the points by their numbers.
func (g *grid) all(count int) [][]float64 {
	list := make([][]float64, count)
	for index := range list {
		list[index] = make([]float64, len(g.low))
		for i, rest := len(g.low)-1, index; i >= 0; i, rest = i-1, rest/g.points {
			list[index][i] = g.low[i] + float64(rest%g.points)*g.step[i]
		}
	}
	return list
}

// box checks the keys name_min and name_max, and spreads a lone number over all
// the axes. It returns nil if neither is given.
func box(name string, low, high []float64, size int) (_, _ []float64, err error) {
	if low == nil && high == nil {
		return nil, nil, nil
	}
	sides := [][]float64{low, high}
	for i, key := range []string{name + "_min", name + "_max"} {
		if len(sides[i]) == 1 {
			sides[i] = slices.Repeat(sides[i], size)
		}
		if len(sides[i]) != size {
			return nil, nil, game.Refuse(key, "give %s_min and %s_max together, each as one number or a list of %d", name, name, size)
		}
	}
	for i := range size {
		if sides[0][i] >= sides[1][i] {
			return nil, nil, game.Refuse(name+"_max", "%v is not above %s_min; raise it", sides[1][i], name)
		}
	}
	return sides[0], sides[1], nil
}

// guessActions spans each action from 0 to twice what would be best for one tick
// if the state stood still, or from −1 to 1 where that is 0; within the bound on offsets.
func guessActions(seat game.Seat, state []float64) (low, high []float64) {
	z := slices.Concat([]float64{1}, state, make([]float64, seat.Actions), state)
	for i := range seat.Actions {
		cost := func(u float64) float64 { z[1+len(state)+i] = u; return seat.Cost.At(z) }
		up, down, rest := cost(1), cost(-1), cost(0)
		from, to := -1.0, 1.0
		if curvature := up + down - 2*rest; curvature > 0 && up != down {
			twice := (down - up) / curvature
			from, to = min(0, twice), max(0, twice)
		}
		if seat.MaxOffset > 0 {
			from, to = max(from, -seat.MaxOffset), min(to, seat.MaxOffset)
		}
		low, high = append(low, from), append(high, to)
	}
	return low, high
}
