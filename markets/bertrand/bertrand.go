// Package bertrand is repeated price competition between differentiated goods, as in
// Calvano, Calzolari, Denicolò and Pastorello (American Economic Review, 2020). Firm
// i's action is its price pᵢ, and it earns (pᵢ − cᵢ)·qᵢ. The state is past prices.
package bertrand

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/markets/internal/keys"
)

// maxFirms keeps a memory of two ticks within the size of a state.
const maxFirms = 100

type params struct {
	Discount        float64   `key:"discount" required:"true" above:"0" max:"1" help:"ρ; 1 means long-run average profit"`
	Demand          string    `key:"demand" oneof:"logit linear" help:"the form of demand"`
	Costs           []float64 `key:"costs" required:"true" help:"cᵢ, each firm's cost a unit"`
	Firms           *int      `key:"firms" min:"1" max:"100" help:"the number of firms, which take the entries of each list in turn; default: one a cost"`
	Qualities       []float64 `key:"qualities" help:"aᵢ, for all firms or for each"`
	OutsideQuality  float64   `key:"outside_quality" help:"a₀, the value of buying from no firm"`
	Differentiation float64   `key:"differentiation" above:"0" help:"μ; near 0 the goods are perfect substitutes. At most 1 under linear demand"`
	Prices          *int      `key:"prices" min:"2" max:"10000" help:"the number of points on each firm's grid; default: prices are continuous"`
	Margin          float64   `key:"margin" min:"0" help:"ξ, how far a grid reaches beyond the firm's Nash and cartel prices, as a share of their gap"`
	PriceMin        []float64 `key:"price_min" help:"the lowest price on the grid, for all firms or for each; default: by the margin"`
	PriceMax        []float64 `key:"price_max" help:"the highest, likewise"`
	Memory          int       `key:"memory" min:"0" max:"2" help:"how many past ticks' prices the state holds"`
	InitialPrices   []float64 `key:"initial_prices" help:"the prices before tick 0, for all firms or for each, taken to the nearest on a grid; default: drawn from the grid, or else the Nash prices"`
}

// Plugin is the market named "bertrand".
var Plugin = game.DefineMarket("bertrand", "Repeated price competition under logit or linear demand, on a grid of prices or off it",
	params{Demand: "logit", Qualities: []float64{2}, Differentiation: 0.25, Margin: 0.1, Memory: 1}, build).
	WithExample(map[string]any{"discount": 0.95, "costs": []any{1.0, 1.0}, "prices": 15})

type market struct {
	spec   game.Spec
	demand demand
	costs  []float64
	memory int
}

func build(p params) (game.Market, error) {
	firms, err := p.countFirms()
	if err != nil {
		return nil, err
	}
	g := goods{differentiation: p.Differentiation}
	for i := range firms {
		g.costs = append(g.costs, keys.InTurn(p.Costs, i))
		g.qualities = append(g.qualities, keys.InTurn(p.Qualities, i)-p.OutsideQuality)
	}
	m := &market{costs: g.costs, memory: p.Memory}
	m.demand, err = newDemand(p.Demand, g)
	if err != nil {
		return nil, err
	}
	m.spec = game.Spec{
		Discount: p.Discount, OwnCosts: true,
		Players:    slices.Repeat([]game.Player{{Actions: 1}}, firms),
		Benchmarks: &game.Benchmarks{Nash: m.demand.nash(), Cartel: m.demand.cartel()},
	}
	if err := p.setGrids(&m.spec); err != nil {
		return nil, err
	}
	if err := p.setStates(&m.spec); err != nil {
		return nil, err
	}
	m.spec.Metrics = metrics(m.spec.Layout(), firms)
	return m, nil
}

// countFirms also checks the lengths of the lists.
func (p *params) countFirms() (int, error) {
	firms, err := keys.CountFirms(p.Costs, p.Firms)
	switch {
	case err != nil:
		return 0, err
	case firms.Count > maxFirms:
		return 0, game.Refuse("costs", "%d firms are too many; give at most %d", firms.Count, maxFirms)
	case len(p.Qualities) == 0:
		return 0, game.Refuse("qualities", "the list is empty; give one number, or one a firm")
	}
	return firms.Count, cmp.Or(firms.Check("qualities", p.Qualities), firms.Check("initial_prices", p.InitialPrices),
		firms.Check("price_min", p.PriceMin), firms.Check("price_max", p.PriceMax))
}

func metrics(z game.Layout, firms int) []game.Metric {
	var mean game.Form
	var prices, profits []game.Metric
	for i := range firms {
		mean = mean.Plus(1/float64(firms), game.One, z.Action(i, 0))
		prices = append(prices, game.Metric{Name: "price_" + strconv.Itoa(i+1), Form: game.Form{}.Plus(1, game.One, z.Action(i, 0))})
		profits = append(profits, game.Metric{Name: "profit_" + strconv.Itoa(i+1), Sampled: true})
	}
	return slices.Concat([]game.Metric{{Name: "price", Form: mean}}, prices, profits)
}

func (m *market) Spec() game.Spec { return m.spec }

// Step puts the prices before those that are still remembered. With no memory
// the state is a constant 0.
func (m *market) Step(next, state, prices, _ []float64) {
	if m.memory == 0 {
		next[0] = 0
		return
	}
	copy(next[len(prices):], state)
	copy(next, prices)
}

// Sample gives each firm's profit.
func (m *market) Sample(profits, z []float64) {
	prices := z[1+len(m.spec.Start):][:len(m.costs)]
	m.demand.sales(profits, prices)
	for i, price := range prices {
		profits[i] *= price - m.costs[i]
	}
}

// Costs gives minus each firm's profit.
func (m *market) Costs(costs, z []float64) {
	m.Sample(costs, z)
	for i, profit := range costs {
		costs[i] = 0 - profit // never −0
	}
}
