// Package ucb is the bandit UCB1 of Auer, Cesa-Bianchi and Fischer ("Finite-time
// Analysis of the Multiarmed Bandit Problem", Machine Learning 47, 2002), on a grid
// of actions. It ignores the state, and so what its action does to later ticks.
package ucb

import (
	"math"

	"github.com/oligo-sim/oligo/agents/internal/grid"
	"github.com/oligo-sim/oligo/framework/game"
)

type params struct {
	Exploration  float64   `key:"exploration" min:"0" help:"c, the width of the confidence bounds in standard deviations of the costs"`
	ActionPoints []int     `key:"action_points" min:"2" help:"grid points along all actions or each; default: 15, or the market's list"`
	ActionMin    []float64 `key:"action_min" help:"the grid's lower end; default: it spans 0 and twice the myopic action at tick 0"`
	ActionMax    []float64 `key:"action_max" help:"its upper end"`
}

// Plugin is the agent named "ucb".
var Plugin = game.DefineAgent("ucb", "An upper-confidence-bound bandit on a grid of actions, acting every tick", params{Exploration: 1}, build)

const maxArms = 1 << 16

type arm struct {
	pulls, meanCost float64
	// width is 1/√pulls.
	width float64
}

type bandit struct {
	seat        game.Seat
	exploration float64
	grid        grid.Grid
	actions     game.List
	arms        []arm
	// order is its own, so that two bandits do not try their arms in step.
	order []int
	// favourite is the arm pulled most, since the tick lastChange.
	favourite        int
	tick, lastChange int64
	// mean and squares are Welford's sums of all its costs.
	mean, squares float64
}

func build(seat game.Seat, p params) (game.Agent, error) {
	actions, err := grid.New("action", seat.ActionList, seat.Actions, p.ActionPoints, p.ActionMin, p.ActionMax)
	switch {
	case err != nil:
		return nil, err
	case actions.Count() > maxArms:
		return nil, game.Refuse("action_points", "the grid would have %.3g arms, and the limit is %d; use fewer points", actions.Count(), maxArms)
	case actions.IsOpen() && !grid.CanGuess(seat):
		return nil, game.Refuse("action_min", "the market does not tell its costs, so no range of actions can be guessed; give action_min and action_max")
	}
	count := int(actions.Count())
	b := &bandit{seat: seat, exploration: p.Exploration, grid: actions, arms: make([]arm, count), order: seat.Rand.Perm(count)}
	if !actions.IsOpen() {
		b.actions = actions.All()
	}
	return game.FromActor(seat, b), nil
}

func (b *bandit) Act(action, state []float64, cost float64) error {
	if b.actions == nil {
		b.grid.Span(grid.GuessActions(b.seat, state))
		b.actions = b.grid.All()
	}
	chosen, err := b.Choose(0, b.grid.Nearest(action), cost)
	copy(action, b.actions[chosen])
	return err
}

// Choose tries each arm once, and then the one with the least
//
//	mean cost − c·σ·√(2 ln t / pulls)
//
// UCB1 takes rewards to lie in [0, 1]. Costs have no such bound, so σ, their
// standard deviation so far, gives the scale.
func (b *bandit) Choose(_, played int, cost float64) (int, error) {
	if b.tick > 0 {
		b.learn(played, cost)
	}
	t := float64(max(1, b.tick))
	b.tick++
	reach := b.exploration * math.Sqrt(2*math.Log(t)*b.squares/t)
	best, least := b.order[0], math.Inf(1)
	for _, number := range b.order {
		a := &b.arms[number]
		if a.pulls == 0 {
			return number, nil
		}
		if bound := a.meanCost - reach*a.width; bound < least {
			best, least = number, bound
		}
	}
	return best, nil
}

func (b *bandit) learn(played int, cost float64) {
	a := &b.arms[played]
	a.pulls++
	a.meanCost += (cost - a.meanCost) / a.pulls
	a.width = 1 / math.Sqrt(a.pulls)
	if a.pulls > b.arms[b.favourite].pulls {
		b.favourite = played
		b.lastChange = b.tick
	}
	gap := cost - b.mean
	b.mean += gap / float64(b.tick)
	b.squares += gap * (cost - b.mean)
}

// Strategy is the arm pulled most, in every state.
func (b *bandit) Strategy() game.Strategy {
	if b.actions == nil {
		return game.Strategy{}
	}
	return game.Strategy{Policy: new(game.Constant(b.actions[b.favourite]...))}
}

func (b *bandit) LastChange() int64 { return b.lastChange }
