package qlearning

import (
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
)

// learner is Q-learning by the numbers of states and actions: a game.Chooser.
type learner struct {
	rate, discount float64
	rows           []row // one a state
	width          int   // the number of actions
	explorer

	tick, lastChange int64
	last             *row // of the last tick's state

	// It plays at random before the tick warmUp. If trials is set, that gives its first values.
	warmUp int64
	trials []trial

	states, actions game.List
}

// row holds the expected discounted cost of each action in a state.
type row struct {
	values []float64
	// best is the action of the least value, the first among equals. others is a
	// lower bound on the other values, with which few updates need a search.
	best          int
	least, others float64
}

// trial sums up an action's costs in the warm-up.
type trial struct{ cost, count float64 }

// Choose first learns: Q(s, a) ← (1 − α)·Q(s, a) + α·(cost + ρ·min Q(s', ·)).
func (l *learner) Choose(state, played int, cost float64) (int, error) {
	last, now := l.last, &l.rows[state]
	l.last = now
	if l.tick <= l.warmUp {
		return l.warm(played, cost), nil
	}
	value := last.values[played]
	value += l.rate * (cost + l.discount*now.least - value)
	last.values[played] = value
	if played == last.best && value < last.others {
		last.least = value
	} else if last.rank(played, value) {
		l.lastChange = l.tick
	}
	action := now.best
	if l.tick >= l.chance && l.explores(l.tick) {
		action = l.rand.IntN(l.width)
	}
	l.tick++
	return action, nil
}

// rank takes note of an action's new value, and says whether the best action has changed.
func (r *row) rank(action int, value float64) bool {
	before := r.best
	switch {
	case action == r.best || value == r.least:
		r.search()
	case value < r.least:
		r.best = action
		r.least, r.others = value, r.least
	case value < r.others:
		r.others = value
	}
	return r.best != before
}

func (r *row) search() {
	best := 0
	least, others := math.Inf(1), math.Inf(1)
	for action, value := range r.values {
		switch {
		case value >= others:
		case value < least:
			best = action
			least, others = value, least
		default:
			others = value
		}
	}
	r.best = best
	r.least, r.others = least, others
}

// warm is Choose up to the end of the warm-up.
func (l *learner) warm(played int, cost float64) int {
	tick := l.tick
	l.tick++
	l.lastChange = tick
	if tick > 0 && l.trials != nil {
		l.trials[played].cost += cost
		l.trials[played].count++
	}
	if tick == l.warmUp && l.trials != nil {
		l.fill(l.triedValues())
	}
	if tick < l.warmUp || l.explores(tick) {
		return l.rand.IntN(l.width)
	}
	return l.last.best
}

// triedValues is each action's mean cost in the warm-up, followed by random play for ever.
func (l *learner) triedValues() []float64 {
	mean := 0.0
	for _, t := range l.trials {
		mean += t.cost / float64(l.warmUp)
	}
	values := make([]float64, l.width)
	for action, t := range l.trials {
		values[action] = (t.cost+mean)/(t.count+1) + l.discount*mean/(1-l.discount) // an untried action starts at the mean
	}
	return values
}

// fill gives every state the same first values.
func (l *learner) fill(values []float64) {
	first := row{values: values}
	first.search()
	all := slices.Repeat(values, len(l.rows))
	for state := range l.rows {
		l.rows[state] = first
		l.rows[state].values = all[state*l.width:][:l.width]
	}
}

// Strategy is the greedy action in each state. There is none during the warm-up.
func (l *learner) Strategy() game.Strategy {
	if l.tick <= l.warmUp {
		return game.Strategy{}
	}
	greedy := make(game.List, len(l.rows))
	for state := range l.rows {
		greedy[state] = l.actions[l.rows[state].best]
	}
	return game.Strategy{States: l.states, Actions: greedy}
}

func (l *learner) LastChange() int64 { return l.lastChange }
