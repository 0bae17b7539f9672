package qlearning

import (
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
)

// gridded plays a learner where the states or the actions are not listed: a game.Actor.
type gridded struct {
	learner               *learner
	seat                  game.Seat
	stateGrid, actionGrid grid
	chosen                int
	// visited sums up (1, x) over the warm-up.
	visited game.Moments
}

func (g *gridded) Act(action, state []float64, cost float64) error {
	l := g.learner
	if l.tick <= l.warmUp {
		g.layGrids(state)
	}
	number := 0
	if l.tick >= l.warmUp {
		number = g.stateGrid.nearest(state)
	}
	played := g.chosen
	if !slices.Equal(action, l.actions[played]) { // an event has forced another
		played = g.actionGrid.nearest(action)
	}
	var err error
	g.chosen, err = l.Choose(number, played, cost)
	for i, u := range l.actions[g.chosen] {
		action[i] = u
	}
	return err
}

// layGrids lays the actions' grid at tick 0, and the states' at the end of the warm-up.
func (g *gridded) layGrids(state []float64) {
	l := g.learner
	if l.tick == 0 {
		if g.actionGrid.isOpen() {
			g.actionGrid.span(guessActions(g.seat, state))
		}
		l.actions = g.actionGrid.all()
	}
	if l.tick < l.warmUp {
		g.visited.Merge(&game.Moments{Count: 1, Mean: append([]float64{1}, state...)})
		return
	}
	if g.stateGrid.isOpen() {
		g.stateGrid.span(usualStates(g.visited))
	}
	l.states = g.stateGrid.all()
}

func (g *gridded) Strategy() game.Strategy { return g.learner.Strategy() }

func (g *gridded) LastChange() int64 { return g.learner.LastChange() }

// usualStates reaches four standard deviations each way from the mean.
func usualStates(visited game.Moments) (low, high []float64) {
	for i := 1; i < len(visited.Mean); i++ {
		mean := visited.Mean[i]
		reach := max(4*math.Sqrt(visited.Covariance(i, i)), 1e-9*(1+math.Abs(mean)))
		low = append(low, mean-reach)
		high = append(high, mean+reach)
	}
	return low, high
}

// guessActions spans each action from 0 to twice what would be best for one tick
// if the state stood still, or from −1 to 1 where that is 0; within the bound on offsets.
func guessActions(seat game.Seat, state []float64) (low, high []float64) {
	z := slices.Concat([]float64{1}, state, make([]float64, seat.Actions), state)
	for i := range seat.Actions {
		cost := func(u float64) float64 {
			z[seat.Layout().Action(0, i)] = u
			return seat.Cost.At(z)
		}
		up, down := cost(1), cost(-1)
		curvature := up + down - 2*cost(0)
		from, to := -1.0, 1.0
		if curvature > 0 && up != down {
			twice := (down - up) / curvature
			from, to = min(0, twice), max(0, twice)
		}
		if seat.MaxOffset > 0 {
			from, to = max(from, -seat.MaxOffset), min(to, seat.MaxOffset)
		}
		low = append(low, from)
		high = append(high, to)
	}
	return low, high
}
