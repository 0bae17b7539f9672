// Package qlearning is tabular ε-greedy Q-learning (Watkins, 1989), with the
// exponential decay of ε of Calvano, Calzolari, Denicolò and Pastorello (2020).
// It acts every tick and learns from realised costs, on a finite market's own
// lists of states and actions, or else on grids.
package qlearning

import (
	"math"
	"slices"

	"github.com/oligo-sim/oligo/agents/internal/grid"
	"github.com/oligo-sim/oligo/framework/game"
)

type params struct {
	Rate         float64   `key:"learning_rate" above:"0" max:"1" help:"α, the weight of each new observation"`
	Decay        float64   `key:"epsilon_decay" min:"0" help:"β; it acts at random with probability exp(−β·tick)"`
	Discount     *float64  `key:"discount" min:"0" below:"1" help:"default: the market's, which must then be below 1"`
	FirstValues  *string   `key:"first_values" oneof:"uniform-rivals warm-up zero" help:"default: uniform-rivals in a tabulated market, and else warm-up"`
	WarmUp       int64     `key:"warm_up" min:"2" help:"ticks of random play from which it sets its first values and its state grid"`
	StatePoints  []int     `key:"state_points" min:"1" help:"grid points along all states or each"`
	StateMin     []float64 `key:"state_min" help:"the state grid's lower end; default: four standard deviations below the warm-up's mean"`
	StateMax     []float64 `key:"state_max" help:"its upper end; default: as many above"`
	ActionPoints []int     `key:"action_points" min:"2" help:"grid points along all actions or each"`
	ActionMin    []float64 `key:"action_min" help:"the action grid's lower end; default: it spans 0 and twice the myopic action at tick 0"`
	ActionMax    []float64 `key:"action_max" help:"its upper end"`
}

// Plugin is the agent named "q-learning".
var Plugin = game.DefineAgent("q-learning", "Tabular ε-greedy Q-learning, acting every tick",
	params{Rate: 0.15, Decay: 1e-5, WarmUp: defaultWarmUp, StatePoints: []int{defaultPoints}, ActionPoints: []int{defaultPoints}}, build)

// The values of first_values.
const (
	uniformRivals = "uniform-rivals"
	fromWarmUp    = "warm-up"
)

const (
	defaultWarmUp = 1000
	defaultPoints = 15
	maxEntries    = 1 << 22
)

func build(seat game.Seat, p params) (game.Agent, error) {
	states, err := grid.New("state", seat.StateList, seat.States, unlessListed(p.StatePoints, seat.StateList), p.StateMin, p.StateMax)
	if err != nil {
		return nil, err
	}
	actions, err := grid.New("action", seat.ActionList, seat.Actions, unlessListed(p.ActionPoints, seat.ActionList), p.ActionMin, p.ActionMax)
	if err != nil {
		return nil, err
	}
	if entries := states.Count() * actions.Count(); entries > maxEntries {
		return nil, game.Refuse("state_points", "the table would have %.3g entries, and the limit is %d; use fewer points", entries, maxEntries)
	}
	core, err := newLearner(seat, p, int(states.Count()), int(actions.Count()))
	if err != nil {
		return nil, err
	}
	if seat.Finite() {
		core.states, core.actions = seat.StateList, seat.ActionList
		return game.FromChooser(seat, core)
	}
	if actions.IsOpen() && !grid.CanGuess(seat) {
		return nil, game.Refuse("action_min", "the market does not tell its costs, so no range of actions can be guessed; give action_min and action_max")
	}
	return game.FromActor(seat, &gridded{learner: core, seat: seat, stateGrid: states, actionGrid: actions}), nil
}

// unlessListed drops the default number of points where the market's list is the grid.
func unlessListed(points []int, list game.List) []int {
	if len(list) > 0 && slices.Equal(points, []int{defaultPoints}) {
		return nil
	}
	return points
}

func newLearner(seat game.Seat, p params, states, actions int) (*learner, error) {
	l := &learner{
		rate: p.Rate, discount: seat.Discount, width: actions, rows: make([]row, states),
		explorer: explorer{rand: seat.Rand, decay: p.Decay, fade: math.Exp(-p.Decay), bound: 1},
	}
	if p.Discount != nil {
		l.discount = *p.Discount
	}
	if l.discount == 1 {
		return nil, game.Refuse("discount", "Q-learning needs a discount below 1, and the market's is 1; give the agent one of its own")
	}
	return l, l.prepare(seat, p)
}

// prepare sets the first values, or the warm-up that will.
func (l *learner) prepare(seat game.Seat, p params) error {
	firstValues := fromWarmUp
	switch {
	case p.FirstValues != nil:
		firstValues = *p.FirstValues
	case seat.MeanCosts != nil:
		firstValues = uniformRivals
	}
	switch {
	case firstValues == fromWarmUp || !seat.Finite():
		l.warmUp = p.WarmUp
	case p.WarmUp != defaultWarmUp:
		return game.Refuse("warm_up", "a finite market has a warm-up only with first_values = %q; set that too", fromWarmUp)
	}
	if firstValues == fromWarmUp {
		l.trials = make([]trial, l.width)
		return nil
	}
	values := make([]float64, l.width)
	if firstValues == uniformRivals {
		if seat.MeanCosts == nil {
			return game.Refuse("first_values", "%q needs a market that is tabulated, and this one is not finite or is too large; use %q",
				uniformRivals, fromWarmUp)
		}
		for action, cost := range seat.MeanCosts {
			values[action] = cost / (1 - l.discount)
		}
	}
	l.fill(values)
	return nil
}
