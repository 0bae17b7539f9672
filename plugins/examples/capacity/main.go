// Command capacity is a sticky-price Cournot market with capacity limits. Firm m
// plans an output uₘ, and delivers what its capacity allows:
//
//	qₘ = min(max(uₘ, 0), capacityₘ)
//	p' = s·p + (1 − s)(a − b·Σqₘ) + shock
//	profitₘ = (p' − c)·qₘ − uₘ²/2
//
// A cost must be quadratic in a tick, and qₘ is not linear in uₘ. So the
// deliveries join the price in the state, where a cost can name them.
package main

import (
	"slices"
	"strconv"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/plugins/sdk"
)

type market struct {
	Capacities []float64 `key:"capacities" above:"0" help:"the most that each firm can deliver"`
	Stickiness float64   `key:"stickiness" min:"0" below:"1" help:"s, the share of the price that carries over"`
	Intercept  float64   `key:"intercept" help:"a, the price that demand tends to at no output"`
	Slope      float64   `key:"slope" min:"0" help:"b, the slope of inverse demand"`
	Cost       float64   `key:"cost" help:"c, the cost of each unit delivered"`
	Discount   float64   `key:"discount" above:"0" max:"1" help:"the weight of the next tick"`
}

var plugin = game.DefineMarket("capacity", "Cournot competition with capacity limits",
	market{Capacities: []float64{20, 30}, Stickiness: 0.8, Intercept: 60, Slope: 0.3, Cost: 20, Discount: 0.8},
	func(m market) (game.Market, error) { return m, nil })

func main() { sdk.Serve(plugin) }

func (m market) Spec() game.Spec {
	firms := len(m.Capacities)
	z := game.NewLayout(1+firms, slices.Repeat([]int{1}, firms)...)
	spec := game.Spec{Discount: m.Discount, Start: append([]float64{m.Intercept}, make([]float64, firms)...), Shocks: 1}
	spec.Metrics = []game.Metric{{Name: "price", Form: game.Form{}.Plus(1, game.One, z.State(0))}, {Name: "at_capacity", Sampled: true}}
	for i := range firms {
		u := z.Action(i, 0)
		q := z.Next(1 + i)
		price := z.Next(0)
		cost := game.Form{}.Plus(-1, price, q).Plus(m.Cost, game.One, q).Plus(0.5, u, u)
		spec.Players = append(spec.Players, game.Player{Actions: 1, Cost: cost})
		spec.Metrics = append(spec.Metrics, game.Metric{Name: "output_" + strconv.Itoa(i+1), Form: game.Form{}.Plus(1, game.One, q)})
	}
	return spec
}

func (m market) Step(next, state, plans, shocks []float64) {
	total := 0.0
	for i, plan := range plans {
		next[1+i] = min(max(plan, 0), m.Capacities[i])
		total += next[1+i]
	}
	next[0] = m.Stickiness*state[0] + (1-m.Stickiness)*(m.Intercept-m.Slope*total) + shocks[0]
}

// Sample gives the share of the firms that are at capacity, which no quadratic form can.
func (m market) Sample(values, z []float64) {
	values[0] = 0
	for i, delivered := range z[len(z)-len(m.Capacities):] {
		if delivered == m.Capacities[i] {
			values[0] += 1 / float64(len(m.Capacities))
		}
	}
}
