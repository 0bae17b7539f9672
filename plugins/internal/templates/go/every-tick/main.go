// A bandit: play the action that has lately cost least, and now and then a random one.
package main

import (
	"math/rand/v2"
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/plugins/sdk"
)

type params struct {
	Low     float64 `key:"low" help:"the least action to try, unless the market lists them"`
	High    float64 `key:"high" help:"the greatest"`
	Points  int     `key:"points" min:"2" max:"10000" help:"how many actions to try between those"`
	Epsilon float64 `key:"epsilon" min:"0" max:"1" help:"the chance of a random action"`
	Rate    float64 `key:"rate" above:"0" max:"1" help:"the weight of the last cost in an action's estimate"`
}

var plugin = game.DefineAgent("PLUGIN_NAME", "A bandit that acts every tick",
	params{Low: 0, High: 40, Points: 11, Epsilon: 0.05, Rate: 0.05}, newAgent)

func main() { sdk.Serve(plugin) }

// agent plays one seat in one replication, and holds all that it remembers.
type agent struct {
	params
	rng              *rand.Rand
	arms             game.List
	estimates        []float64
	best             int
	tick, lastChange int64
}

func newAgent(seat game.Seat, p params) (game.Agent, error) {
	if seat.Actions != 1 {
		return nil, game.Refuse("", "this agent chooses one number, and the seat needs %d", seat.Actions)
	}
	a := &agent{params: p, rng: seat.Rand, arms: seat.ActionList} // all chance comes from seat.Rand
	if len(a.arms) == 0 {
		for i := range p.Points {
			a.arms = append(a.arms, []float64{p.Low + (p.High-p.Low)*float64(i)/float64(p.Points-1)})
		}
	}
	a.estimates = make([]float64, len(a.arms))
	return game.FromActor(seat, a), nil
}

// Act is called every tick. On entry action and cost are the seat's in the tick
// before. A profit is a negative cost.
func (a *agent) Act(action, _ []float64, cost float64) error {
	if a.tick > 0 {
		a.learn(a.arms.Nearest(action), cost)
	}
	a.tick++
	arm := a.best
	if a.rng.Float64() < a.Epsilon {
		arm = a.rng.IntN(len(a.arms))
	}
	copy(action, a.arms[arm])
	return nil
}

func (a *agent) learn(arm int, cost float64) {
	a.estimates[arm] += a.Rate * (cost - a.estimates[arm])
	best := slices.Index(a.estimates, slices.Min(a.estimates))
	if best != a.best {
		a.best = best
		a.lastChange = a.tick
	}
}

// Strategy is optional: what it has learnt, which is scored in place of its last random action.
func (a *agent) Strategy() game.Strategy {
	policy := game.Constant(a.arms[a.best]...)
	return game.Strategy{Policy: &policy}
}

// LastChange is optional: it lets until_stable end a run.
func (a *agent) LastChange() int64 { return a.lastChange }
