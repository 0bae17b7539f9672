package bellman

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/lq"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func samePolicies(t *testing.T, got, want []game.Policy) {
	t.Helper()
	for m, p := range got {
		for _, x := range p.Curve.State {
			near(t, fmt.Sprintf("player %d's action at %.4g", m+1, x), action(p, x), action(want[m], x), 1e-5)
		}
	}
}

func TestAgreesWithLQAtCurvatureOne(t *testing.T) {
	for name, changes := range map[string]keys{
		"duopoly":                 {},
		"average cost, no noise":  {"discount": 1.0, "noise_variance": 0.0},
		"best responses run away": {"stickiness": 0.2, "intercept": 40.0, "slope": 2.0, "costs": []any{10.0, 20.0, 10.0, 20.0}},
	} {
		t.Run(name, func(t *testing.T) {
			market := duopoly(t, changes)
			got := must(market.game().Solve(t.Context()))
			want := must(lq.Solve(t.Context(), market.Spec(), lq.Options{})).Equilibria[0]
			samePolicies(t, got.Policies, want.Policies)
			near(t, "the spectral radius", got.SpectralRadius, want.SpectralRadius, 1e-3)
			samePolicies(t, must(market.game().Cartel(t.Context(), market.Spec().Discount)).Policies, must(lq.Cartel(market.Spec())))

			want.Policies[0].Gain[0] *= 0.9
			want.Policies[1].Offset[0]++
			gains := must(market.game().Exploitability(want.Policies, emptyRange))
			for m, gain := range must(lq.Exploitability(market.Spec(), want.Policies)) {
				near(t, "exploitability", gains[m], gain, 1e-4*gain)
			}
		})
	}
}

// The outputs are those of a separate solver, for the nonlinear market of Chu, Gao and Zhang.
func TestCurvedDemand(t *testing.T) {
	for curvature, outputs := range map[float64][][2]float64{
		0.9: {{21.8044, 12.7100}, {24.6303, 15.5234}, {27.4588, 18.3412}, {30.2897, 21.1629}},
		1.1: {{18.7012, 10.5613}, {21.0296, 12.9129}, {23.3528, 15.2561}, {25.6709, 17.5921}},
	} {
		e := must(duopoly(t, keys{"curvature": curvature}).game().Solve(t.Context()))
		for i, want := range outputs {
			for m, p := range e.Policies {
				near(t, "an output", action(p, 42+4*float64(i)), want[m], 2e-4)
			}
		}
		near(t, "the residual", e.Residual, 0, 1e-6)
	}
}

// simulated is a seat's mean discounted cost from a state, on the same shocks every time.
func simulated(c custom, profile []game.Policy, seat int, start float64) (sum float64) {
	const paths, ticks = 400, 50
	rng := rand.New(rand.NewPCG(1, 1))
	u := make([]float64, len(profile))
	for range paths / 2 {
		shocks := make([]float64, ticks)
		for i := range shocks {
			shocks[i] = rng.NormFloat64()
		}
		for _, sign := range []float64{1, -1} {
			x, weight := start, 1.0/paths
			for _, shock := range shocks {
				for m, p := range profile {
					u[m] = action(p, x)
				}
				next := c.step(x, u, []float64{sign * shock})
				sum += weight * c.spec.Players[seat].Cost.At([]float64{1, x, u[0], u[1], next})
				x = next
				weight = weight * c.spec.Discount
			}
		}
	}
	return sum
}

// Two players steer a state with motors of limited capacity. What they ask for
// beyond it has no effect, and still costs.
func TestCapacityLimitsInAThirdPartyMarket(t *testing.T) {
	const capacity = 0.5
	c := custom{regulation(0.8), func(x float64, u, shocks []float64) float64 {
		return 0.9*x + min(max(u[0], -capacity), capacity) + min(max(u[1], -capacity), capacity) + shocks[0]
	}}
	market := c.open(t)
	profile := must(market.game().Solve(t.Context())).Policies
	for m, p := range profile {
		near(t, "the action far above", action(p, 5), -capacity, 1e-4)
		near(t, "the action far below", action(p, -5), capacity, 1e-4)
		near(t, "the action at 0", action(p, 0), 0, 1e-3)
		own := simulated(c, profile, m, 1)
		for k, change := range []func(x, u float64) float64{
			func(_, u float64) float64 { return 0.9 * u }, func(_, u float64) float64 { return 1.1 * u },
			func(_, u float64) float64 { return u + 0.05 }, func(_, u float64) float64 { return u - 0.05 },
			func(x, _ float64) float64 { return action(p, 0.7*x) }, func(x, _ float64) float64 { return action(p, 1.4*x) },
		} {
			other := slices.Clone(profile)
			other[m].Curve = &game.Curve{State: p.Curve.State}
			for i, x := range p.Curve.State {
				other[m].Curve.Action = append(other[m].Curve.Action, change(x, p.Curve.Action[i]))
			}
			if cost := simulated(c, other, m, 1); cost <= own {
				t.Errorf("change %d lowers player %d's cost from %v to %v", k, m+1, own, cost)
			}
		}
	}
}

func TestCertificateRejectsAWrongCurve(t *testing.T) {
	market := duopoly(t, keys{"curvature": 0.9})
	m := must(market.game().model(t.Context()))
	right := must(market.game().Solve(t.Context())).Policies
	knots := right[0].Curve.State
	verdict := func(spoil func(*stage)) error {
		s := m.stage(right, grid{Range{knots[0], knots[len(knots)-1]}, len(knots)}, m.rule(roughPoints))
		s.evaluate()
		spoil(s)
		law, _, err := s.requiredRange()
		if err != nil {
			t.Fatal(err)
		}
		c := s.certify(m.rule(21), law)
		return c.failure()
	}
	if err := verdict(func(*stage) {}); err != nil {
		t.Error(err)
	}
	for fault, spoil := range map[string]func(*stage){
		"player 2 does better": func(s *stage) { s.actions[2*30+1] += 4; s.evaluate() }, // at one knot
		"value does not match": func(s *stage) { s.values[0].level *= 1.03 },
	} {
		if err := verdict(spoil); err == nil || !strings.Contains(err.Error(), fault) {
			t.Errorf("got %v, want %q", err, fault)
		}
	}
}

// Under constant outputs of 25 and 15 the price is an autoregression about 48.
func TestStationaryLawByHand(t *testing.T) {
	law := must(duopoly(t, nil).game().Stationary(t.Context(), []game.Policy{game.Constant(25), game.Constant(15)}))
	var mean, variance float64
	for q, weight := range law.Weights {
		x := law.Points[5*q+1]
		mean = mean + weight*x
		variance = variance + weight*(x-48)*(x-48)
	}
	near(t, "the mean", mean, 48, 1e-6)
	near(t, "the variance", variance, 1/(1-0.64), 1e-6)
}

func TestUnsolvedSaysWhy(t *testing.T) {
	respecified := func(change func(*game.Spec)) *counted {
		spec := regulation(0.9)
		change(&spec)
		return custom{spec, func(x float64, u, _ []float64) float64 { return x/2 + u[0] + u[1] }}.open(t)
	}
	for reason, market := range map[string]*counted{
		"no stationary law":  restepped(t, nil, 1, func(x float64, _, shocks []float64) float64 { return x + shocks[0] }),
		"no best action":     respecified(func(s *game.Spec) { s.Players[0].Cost = game.Form{}.Plus(-1, 2, 2) }),
		"a scalar state":     respecified(func(s *game.Spec) { s.Start = []float64{0, 0} }),
		"scalar actions":     respecified(func(s *game.Spec) { s.Players[1].Actions = 2 }),
		"at most 50 players": duopoly(t, keys{"firms": int64(51)}),
	} {
		if _, err := market.game().Solve(t.Context()); !errors.As(err, new(Unsolved)) || !strings.Contains(err.Error(), reason) {
			t.Errorf("got %v, want %q", err, reason)
		}
	}
}

func TestAFailureIsNotALackOfEquilibria(t *testing.T) {
	crash := errors.New("the plugin crashed")
	for _, call := range []int{1, 20, 90, 140} {
		market := duopoly(t, nil)
		market.failAt = call
		market.failure = crash
		if _, err := market.game().Solve(t.Context()); !errors.Is(err, crash) || market.calls != call {
			t.Errorf("a crash in call %d gave %v after %d calls", call, err, market.calls)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := duopoly(t, nil).game().Solve(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled search gave %v", err)
	}
}

func TestASearchHasALimitOnWork(t *testing.T) {
	m := must(duopoly(t, nil).game().model(t.Context()))
	m.limit = 100_000
	if _, err := m.solve(); !errors.As(err, new(Unsolved)) || !strings.Contains(err.Error(), "limit on work") {
		t.Errorf("a search past its limit gave %v", err)
	}
}

// Far from the equilibrium, and at a kink, the market itself is asked.
func TestTheLossTableAgreesWithTheMarket(t *testing.T) {
	market := duopoly(t, keys{"curvature": 1.1})
	g := market.game()
	e := must(g.Solve(t.Context()))
	m := must(g.model(t.Context()))
	for _, c := range []struct {
		state, gap float64
		calls      int
	}{{45, 0, 0}, {45.3, 0.01, 0}, {43.7, -2.2, 0}, {47.1, 9, 0}, {45, 200, 1}, {90, 1, 1}} {
		want := m.losses(e, []deviation{{1, c.state, c.gap}})[0]
		market.calls = 0
		got := must(g.Loss(e, []float64{1, c.state, action(e.Policies[0], c.state), action(e.Policies[1], c.state) + c.gap, 0}))
		near(t, "the deviator's loss", got[1], want, 1e-3*want+1e-7)
		near(t, "its rival's", got[0], 0, 0)
		if market.calls != c.calls || c.gap != 0 && want < 0.4*c.gap*c.gap {
			t.Errorf("a gap of %v at %v took %d calls, and loses %v", c.gap, c.state, market.calls, want)
		}
	}
}

func BenchmarkCurvedDuopoly(b *testing.B) {
	market := duopoly(b, keys{"curvature": 0.9})
	for b.Loop() {
		must(market.game().Solve(b.Context()))
	}
}
