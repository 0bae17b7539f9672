// Package qlearning is tabular ε-greedy Q-learning (Watkins, 1989) on grids of
// states and actions, with the exponential decay of ε that is usual in studies
// of algorithmic collusion. It acts every tick, and learns from realised costs.
package qlearning

import (
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
)

type params struct {
	Rate         float64   `key:"learning_rate" above:"0" max:"1" help:"α, the weight of each new observation"`
	Decay        float64   `key:"epsilon_decay" min:"0" help:"β; it acts at random with probability exp(−β·tick)"`
	Discount     *float64  `key:"discount" min:"0" below:"1" help:"default: the market's, which must then be below 1"`
	WarmUp       int64     `key:"warm_up" min:"2" help:"ticks of random play from which it sets its first values"`
	StatePoints  int       `key:"state_points" min:"2" help:"grid points along each state"`
	StateMin     []float64 `key:"state_min" help:"the state grid's lower end; default: four standard deviations below the warm-up's mean"`
	StateMax     []float64 `key:"state_max" help:"its upper end; default: as many above"`
	ActionPoints int       `key:"action_points" min:"2" help:"grid points along each action"`
	ActionMin    []float64 `key:"action_min" help:"the action grid's lower end; default: it spans 0 and twice the myopic action at tick 0"`
	ActionMax    []float64 `key:"action_max" help:"its upper end"`
}

// Plugin is the agent named "q-learning".
var Plugin = game.DefineAgent("q-learning", "Tabular ε-greedy Q-learning, acting every tick",
	params{Rate: 0.15, Decay: 1e-5, WarmUp: 1000, StatePoints: 15, ActionPoints: 15}, build)

const maxEntries = 1 << 18

type agent struct {
	params
	seat     game.Seat
	discount float64
	// chance is the next tick at which it may explore, drawn with probability bound a tick.
	chance int64
	bound  float64
	// epsilon is ε at the last chance, and fade the factor by which it falls in a tick.
	epsilon, fade float64

	states  grid
	actions [][]float64
	// values holds the expected discounted cost, a row a state, and best each row's least entry.
	values []float64
	best   []choice
	// state and action are those of the last tick.
	state, action int

	// seen sums up the warm-up's states, and tried its costs by action.
	seen  game.Moments
	tried []struct{ cost, count float64 }
}

func build(seat game.Seat, p params) (_ game.Agent, err error) {
	a := &agent{params: p, seat: seat, discount: seat.Discount, bound: 1, fade: math.Exp(-p.Decay)}
	if p.Discount != nil {
		a.discount = *p.Discount
	}
	if a.discount == 1 {
		return nil, game.Refuse("discount", "Q-learning needs a discount below 1, and the market's is 1; give the agent one of its own")
	}
	states, actions := math.Pow(float64(p.StatePoints), float64(seat.States)), math.Pow(float64(p.ActionPoints), float64(seat.Actions))
	if states*actions > maxEntries {
		return nil, game.Refuse("state_points", "the table would have %.3g entries, and the limit is %d; use fewer points", states*actions, maxEntries)
	}
	a.best, a.tried = make([]choice, int(states)), make([]struct{ cost, count float64 }, int(actions))
	if a.StateMin, a.StateMax, err = box("state", p.StateMin, p.StateMax, seat.States); err != nil {
		return nil, err
	}
	a.ActionMin, a.ActionMax, err = box("action", p.ActionMin, p.ActionMax, seat.Actions)
	return a, err
}

func (a *agent) Decide(o game.Observation) (d game.Decision, _ error) {
	a.DecideInPlace(&o, &d)
	return d, nil
}

// DecideInPlace is what a cohort calls, since it copies less.
func (a *agent) DecideInPlace(o *game.Observation, d *game.Decision) {
	if o.Tick <= a.WarmUp {
		a.warm(o)
	} else {
		a.learn(o.Cost, a.states.nearest(o.State))
	}
	if a.action = a.best[a.state].action; o.Tick < a.WarmUp || o.Tick >= a.chance && a.explores(o.Tick) {
		a.action = a.seat.Rand.IntN(len(a.actions))
	}
	*d = game.Decision{}
	d.Policy.Offset, d.Hold = a.actions[a.action], 1
}

// explores is true with probability ε = exp(−β·tick), and need not be asked before the next
// chance. Chances come with probability bound ≥ ε, and one is taken with probability ε/bound.
func (a *agent) explores(tick int64) bool {
	// A product does for the tick after the last chance, as long as rounding cannot build up.
	if a.epsilon *= a.fade; a.bound < 1 || tick == a.WarmUp || tick%1024 == 0 {
		a.epsilon = math.Exp(-a.Decay * float64(tick))
	}
	taken := a.seat.Rand.Float64()*a.bound < a.epsilon
	if a.bound, a.chance = 1, tick+1; a.epsilon < 0.25 { // above that, a draw a tick is cheaper
		a.bound, a.chance = a.epsilon, tick+1+int64(min(a.seat.Rand.ExpFloat64()/-math.Log1p(-a.epsilon), 1e18))
	}
	return taken
}

// learn is Q(s, a) ← (1 − α)·Q(s, a) + α·(cost + ρ·min Q(s', ·)).
func (a *agent) learn(cost float64, next int) {
	width := len(a.actions)
	row, best := a.values[a.state*width:][:width], &a.best[a.state]
	value := row[a.action] + a.Rate*(cost+a.discount*a.best[next].value-row[a.action])
	row[a.action], a.state = value, next
	switch {
	case a.action == best.action && value < best.others:
		best.value = value
	case a.action == best.action || value == best.value:
		*best = least(row)
	case value < best.value:
		*best = choice{a.action, value, best.value}
	case value < best.others:
		best.others = value
	}
}

// choice is a row's least entry, and a lower bound on its others.
type choice struct {
	action        int
	value, others float64
}

func least(row []float64) choice {
	c := choice{0, math.Inf(1), math.Inf(1)}
	for i, value := range row {
		if value < c.value {
			c = choice{i, value, c.value}
		} else if value < c.others {
			c.others = value
		}
	}
	return c
}

// warm takes note of a tick of random play. After the last, each action starts
// from its mean cost, followed by random play for ever.
func (a *agent) warm(o *game.Observation) {
	if o.Tick == 0 {
		if a.ActionMin == nil {
			a.ActionMin, a.ActionMax = guessActions(a.seat, o.State)
		}
		actions := newGrid(a.ActionMin, a.ActionMax, a.ActionPoints)
		a.actions = actions.all(len(a.tried))
		return
	}
	a.seen.Merge(&o.Seen)
	a.tried[a.action].cost += o.Cost
	a.tried[a.action].count++
	if o.Tick < a.WarmUp {
		return
	}
	mean := 0.0
	for _, t := range a.tried {
		mean += t.cost / float64(a.WarmUp)
	}
	row := make([]float64, len(a.tried))
	for i, t := range a.tried {
		row[i] = (t.cost+mean)/(t.count+1) + a.discount*mean/(1-a.discount) // an untried action starts at the mean
	}
	a.values, a.best = slices.Repeat(row, len(a.best)), slices.Repeat([]choice{least(row)}, len(a.best))
	for i := len(a.StateMin); i < a.seat.States; i++ {
		reach := max(4*math.Sqrt(a.seen.Covariance(1+i, 1+i)), 1e-9*(1+math.Abs(a.seen.Mean[1+i])))
		a.StateMin, a.StateMax = append(a.StateMin, a.seen.Mean[1+i]-reach), append(a.StateMax, a.seen.Mean[1+i]+reach)
	}
	a.states = newGrid(a.StateMin, a.StateMax, a.StatePoints)
	a.state = a.states.nearest(o.State)
}
