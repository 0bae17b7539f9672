// A fishery. The state is the stock x, and boat m's action its catch u, which
// pays better when fish are plenty:
//
//	x' = x + growth·(capacity − x) − Σu + noise·shock
//	profit = reward·x·u − u²/2
package main

import (
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/plugins/sdk"
)

type fishery struct {
	Boats    int     `key:"boats" min:"1" max:"100" help:"the number of players"`
	Capacity float64 `key:"capacity" above:"0" help:"the stock that the sea returns to"`
	Growth   float64 `key:"growth" above:"0" max:"1" help:"the share of the gap to capacity that grows back each tick"`
	Reward   float64 `key:"reward" above:"0" help:"what a unit of catch earns for each unit of stock"`
	Noise    float64 `key:"noise" min:"0" help:"the standard deviation of the shock to the stock"`
	Discount float64 `key:"discount" above:"0" max:"1" help:"the weight of the next tick"`
}

var plugin = game.DefineMarket("PLUGIN_NAME", "Boats share a stock of fish",
	fishery{Boats: 2, Capacity: 100, Growth: 0.3, Reward: 0.2, Noise: 1, Discount: 0.9},
	func(f fishery) (game.Market, error) { return f, nil })

func main() { sdk.Serve(plugin) }

func (f fishery) Spec() game.Spec {
	z := game.NewLayout(1, slices.Repeat([]int{1}, f.Boats)...)
	spec := game.Spec{Discount: f.Discount, Start: []float64{f.Capacity}, Shocks: 1, Pooled: true}
	spec.Metrics = []game.Metric{{Name: "stock", Form: game.Form{}.Plus(1, game.One, z.State(0))}}
	for m := range f.Boats {
		u := z.Action(m, 0)
		cost := game.Form{}.Plus(-f.Reward, z.State(0), u).Plus(0.5, u, u) // a profit is a negative cost
		spec.Players = append(spec.Players, game.Player{Actions: 1, Cost: cost})
	}
	// This gets the fast paths and the exact oracle. Remove it if Step stops being affine.
	spec.Affine = &game.Affine{
		Drift: []float64{f.Growth * f.Capacity}, Transition: []float64{1 - f.Growth},
		Control: slices.Repeat([]float64{-1}, f.Boats), Covariance: []float64{f.Noise * f.Noise},
	}
	return spec
}

func (f fishery) Step(next, state, catches, shocks []float64) {
	next[0] = state[0] + f.Growth*(f.Capacity-state[0]) + f.Noise*shocks[0]
	for _, catch := range catches {
		next[0] -= catch
	}
}
