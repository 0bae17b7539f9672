package qlearning

import (
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
)

// learner is Q-learning by the numbers of states and actions: a game.Chooser.
type learner struct {
	rate, discount float64
	// values holds the expected discounted cost, a row a state of width entries.
	values []float64
	width  int
	best   []best
	explorer

	tick, lastChange int64
	state            int // of the last tick

	// It plays at random before the tick warmUp. If trials is set, that gives its first values.
	warmUp int64
	trials []trial

	states, actions game.List
}

// best is a row's least entry, the first among equals, and a lower bound on its
// others. With that bound, few updates need to search the row.
type best struct {
	action        int
	value, others float64
}

// trial sums up an action's costs in the warm-up.
type trial struct{ cost, count float64 }

func (l *learner) Choose(state, played int, cost float64) (int, error) {
	if l.tick > l.warmUp {
		l.learn(played, cost, state)
	} else {
		l.warm(played, cost)
	}
	l.state = state
	action := l.best[state].action
	if l.tick < l.warmUp || l.tick >= l.chance && l.explores(l.tick) {
		action = l.rand.IntN(l.width)
	}
	l.tick++
	return action, nil
}

// learn is Q(s, a) ← (1 − α)·Q(s, a) + α·(cost + ρ·min Q(s', ·)).
func (l *learner) learn(action int, cost float64, next int) {
	row := l.values[l.state*l.width:][:l.width]
	value := row[action] + l.rate*(cost+l.discount*l.best[next].value-row[action])
	row[action] = value
	b := &l.best[l.state]
	switch {
	case action == b.action && value < b.others:
		b.value = value
	case action != b.action && value > b.value:
		b.others = min(b.others, value)
	case action != b.action && value < b.value: // another action takes the lead
		*b = best{action: action, value: value, others: b.value}
		l.lastChange = l.tick
	default:
		before := b.action
		*b = least(row)
		if b.action != before {
			l.lastChange = l.tick
		}
	}
}

func least(row []float64) best {
	b := best{value: math.Inf(1), others: math.Inf(1)}
	for action, value := range row {
		switch {
		case value >= b.others:
		case value < b.value:
			b = best{action: action, value: value, others: b.value}
		default:
			b.others = value
		}
	}
	return b
}

// warm takes note of a tick of random play. After the last, each action starts
// from its mean cost, followed by random play for ever.
func (l *learner) warm(played int, cost float64) {
	l.lastChange = l.tick
	if l.tick == 0 || l.trials == nil {
		return
	}
	l.trials[played].cost += cost
	l.trials[played].count++
	if l.tick < l.warmUp {
		return
	}
	mean := 0.0
	for _, t := range l.trials {
		mean += t.cost / float64(l.warmUp)
	}
	row := make([]float64, l.width)
	for action, t := range l.trials {
		row[action] = (t.cost+mean)/(t.count+1) + l.discount*mean/(1-l.discount) // an untried action starts at the mean
	}
	l.fill(row)
}

// fill gives every state the same first values.
func (l *learner) fill(row []float64) {
	l.values = slices.Repeat(row, len(l.best))
	l.best = slices.Repeat([]best{least(row)}, len(l.best))
}

// Strategy is the greedy action in each state. There is none during the warm-up.
func (l *learner) Strategy() game.Strategy {
	if l.tick <= l.warmUp {
		return game.Strategy{}
	}
	greedy := make(game.List, len(l.best))
	for state, b := range l.best {
		greedy[state] = l.actions[b.action]
	}
	return game.Strategy{States: l.states, Actions: greedy}
}

func (l *learner) LastChange() int64 { return l.lastChange }
