package bellman

import (
	"maps"
	"math"
	"testing"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/oracle/quadrature"
	"github.com/oligo-sim/oligo/markets/cournot"
)

type keys = map[string]any

func open(tb testing.TB, plugin game.Plugin, params keys) *counted {
	tb.Helper()
	market, err := cohort.Local(plugin).Market(params)
	if err != nil {
		tb.Fatal(err)
	}
	return &counted{Market: market}
}

// counted counts a market's steps, and can make one call fail.
type counted struct {
	cohort.Market
	calls, failAt int
	failure       error
}

func (c *counted) game() Game { return Game{Market: c, Shocks: quadrature.Of(c.Spec())} }

func (c *counted) Step(next, states, actions, shocks []float64) error {
	c.calls++
	if c.calls == c.failAt {
		return c.failure
	}
	return c.Market.Step(next, states, actions, shocks)
}

// duopoly is the paper's market at stickiness 0.8, with some keys changed.
func duopoly(tb testing.TB, changes keys) *counted {
	tb.Helper()
	params := keys{"discount": 0.8, "stickiness": 0.8, "intercept": 60.0, "slope": 0.3, "costs": []any{20.0, 30.0}, "initial_price": 40.0}
	maps.Copy(params, changes)
	return open(tb, cournot.Plugin, params)
}

type step = func(x float64, u, shocks []float64) float64

// custom is a third party's market.
type custom struct {
	spec game.Spec
	step step
}

func (c custom) Spec() game.Spec { return c.spec }

func (c custom) Step(next, state, actions, shocks []float64) {
	next[0] = c.step(state[0], actions, shocks)
}

func (c custom) open(tb testing.TB) *counted {
	tb.Helper()
	return open(tb, game.DefineMarket("custom", "", struct{}{}, func(struct{}) (game.Market, error) { return c, nil }), nil)
}

// restepped is a duopoly's costs with another step.
func restepped(tb testing.TB, changes keys, shocks int, f step) *counted {
	tb.Helper()
	spec := *duopoly(tb, changes).Spec()
	spec.Shocks = shocks
	spec.Affine = nil
	spec.Pooled = false
	spec.Metrics = nil
	return custom{spec, f}.open(tb)
}

func action(p game.Policy, x float64) float64 {
	u := []float64{0}
	p.Act(u, []float64{x})
	return u[0]
}

func near(tb testing.TB, what string, got, want, tolerance float64) {
	tb.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		tb.Errorf("%s is %.10g, want %.10g within %g", what, got, want, tolerance)
	}
}

// regulation describes two players who pay x² + u₁² and x² + 2u₂².
func regulation(discount float64) game.Spec {
	return game.Spec{Discount: discount, Start: []float64{0}, Shocks: 1, Players: []game.Player{
		{Actions: 1, Cost: game.Form{}.Plus(1, 1, 1).Plus(1, 2, 2)}, {Actions: 1, Cost: game.Form{}.Plus(1, 1, 1).Plus(2, 3, 3)},
	}}
}
