package oracle

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
)

// The weak firm often makes nothing, and the index leaves those ticks out.
func TestASampledMetricThatJumps(t *testing.T) {
	for _, curvature := range []float64{1, 1 + 1e-9} {
		changes := keys{"costs": []any{20, 52}, "noise_variance": 4}
		linear := solved(t, duopoly(changes)).Equilibria[0]
		price := distuv.Normal{Mu: linear.Mean[0], Sigma: math.Sqrt(linear.Covariance[0])}
		output := func(firm int, p float64) float64 {
			return linear.Policies[firm].Offset[0] - linear.Policies[firm].Gain[0]*p
		}
		least := linear.Policies[1].Offset[0] / linear.Policies[1].Gain[0]
		want := quad.Fixed(func(p float64) float64 {
			a, b := output(0, p), output(1, p)
			return price.Prob(p) * (a*a + b*b) / ((a + b) * (a + b))
		}, least, least+12*price.Sigma, 60, nil, 0) / price.Survival(least)
		near(t, "the index by a rule that ends at the jump", want, 0.9164, 5e-5)

		changes["curvature"] = curvature
		metrics := solved(t, duopoly(changes)).Solution.Equilibria[0].Metrics
		near(t, "the index", metrics["hhi"], want, 2e-5)
		near(t, "the share of ticks without output", metrics["negative_output"], price.CDF(least), 2e-4)
	}
}

// Without stickiness the price is 45 and the noise, so its chance of falling below 0 is the noise's own.
func TestOtherNoiseHasTheSameEquilibriumAndItsOwnTails(t *testing.T) {
	const below = 1.2 // standard deviations
	for noise, want := range map[string]float64{
		"normal": distuv.UnitNormal.CDF(-below), "uniform": 0.5 - below/math.Sqrt(12), "sign": 0, "laplace": math.Exp(-below*math.Sqrt2) / 2,
	} {
		for _, curvature := range []float64{1, 1 + 1e-9} {
			variance := 45 * 45 / (below * below)
			e := solved(t, duopoly(keys{
				"stickiness": 0, "slope": 0.5, "costs": []any{15, 30}, "noise_variance": variance, "noise": noise, "curvature": curvature,
			})).Solution.Equilibria[0]
			near(t, noise+" noise's profit", e.Metrics["profit_1"], 400, 1e-3)
			near(t, noise+" noise's price variance", e.Metrics["price_variance"], variance, 1e-2)
			near(t, noise+" noise's share of negative prices", e.Metrics["negative_price"], want, 3e-4)
		}
	}
}

// fishery has two boats that earn 0.2xu − u²/2 from a stock x' = 0.7x + 30 − Σu + noise.
func fishery(noise func(x, shock float64) float64) custom {
	spec := game.Spec{Discount: 0.9, Start: []float64{100}, Shocks: 1, Metrics: []game.Metric{{Name: "stock", Form: game.Form{}.Plus(1, game.One, 1)}}}
	for _, u := range []int{2, 3} {
		spec.Players = append(spec.Players, game.Player{Actions: 1, Cost: game.Form{}.Plus(-0.2, 1, u).Plus(0.5, u, u)})
	}
	return custom{spec: spec, step: func(next, x, u, shocks []float64) { next[0] = 0.7*x[0] + 30 - u[0] - u[1] + noise(x[0], shocks[0]) }}
}

func crashBelow(threshold, shock float64) float64 {
	if shock < threshold {
		return shock - 30
	}
	return shock
}

// The game is linear-quadratic in the mean and variance of the noise, jump included.
func TestAJumpInTheShock(t *testing.T) {
	chance := distuv.UnitNormal.CDF(-2)
	twin := fishery(nil)
	twin.spec.Affine = &game.Affine{
		Drift: []float64{30 - 30*chance}, Transition: []float64{0.7}, Control: []float64{-1, -1},
		Covariance: []float64{1 + 900*chance*(1-chance) + 60*distuv.UnitNormal.Prob(2)},
	}
	want := solved(t, twin.open()).Solution.Equilibria[0].Metrics
	got := solved(t, fishery(func(_, shock float64) float64 { return crashBelow(-2, shock) }).open()).Solution.Equilibria[0].Metrics
	for name, rounded := range map[string]float64{"stock": 48.88, "stock_variance": 27.13} {
		near(t, name, want[name], rounded, 5e-3)
		near(t, name, got[name], float64(want[name]), 1e-4)
	}

	moving := &counted{Market: fishery(func(x, shock float64) float64 { return crashBelow(-x/25, shock) }).open()}
	if s := must(solve(t, moving)).Solution; len(s.Equilibria) > 0 || moving.steps > 3e6 {
		t.Errorf("a jump that moves with the state took %d steps, and gave %+v", moving.steps, s)
	}
}

type counted struct {
	cohort.Market
	steps int
}

func (c *counted) Step(next, states, actions, shocks []float64) error {
	c.steps += len(next)
	return c.Market.Step(next, states, actions, shocks)
}

func TestAMarketsOwnCostsAreSolvedLikeForms(t *testing.T) {
	forms := fishery(func(_, shock float64) float64 { return shock })
	own := forms
	own.spec.Players = []game.Player{{Actions: 1}, {Actions: 1}}
	own.costs = func(costs, z []float64) {
		for seat, p := range forms.spec.Players {
			costs[seat] = p.Cost.At(z)
		}
	}
	want := solved(t, forms.open()).Solution
	got := solved(t, own.open()).Solution
	near(t, "the equilibrium's cost", got.Equilibria[0].Costs[1], float64(want.Equilibria[0].Costs[1]), 1e-6)
	near(t, "the cartel's", jointCost(got.LongRunCartel), jointCost(want.LongRunCartel), 1e-6)
}
