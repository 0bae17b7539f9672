package bellman

import (
	"context"
	"errors"
	"fmt"
	"math"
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
			got, want := must(Solve(t.Context(), market)), must(lq.Solve(t.Context(), market.Spec(), lq.Options{})).Equilibria[0]
			samePolicies(t, got.Policies, want.Policies)
			near(t, "the spectral radius", got.SpectralRadius, want.SpectralRadius, 1e-3)
			samePolicies(t, must(Cartel(t.Context(), market)).Policies, must(lq.Cartel(market.Spec())))

			want.Policies[0].Gain[0] *= 0.9
			want.Policies[1].Offset[0]++
			gains := must(Exploitability(market, want.Policies, emptyRange))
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
		e := must(Solve(t.Context(), duopoly(t, keys{"curvature": curvature})))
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
	rng, u := rand.New(rand.NewPCG(1, 1)), make([]float64, len(profile))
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
				x, weight = next, weight*c.spec.Discount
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
	profile := must(Solve(t.Context(), market)).Policies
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
	m, right := must(newModel(t.Context(), market)), must(Solve(t.Context(), market)).Policies
	knots := right[0].Curve.State
	verdict := func(spoil func(*stage)) error {
		s := m.stage(right, grid{Range{knots[0], knots[len(knots)-1]}, len(knots)}, m.rule(roughPoints))
		s.evaluate()
		spoil(s)
		law, _, err := s.requiredRange()
		if err != nil {
			t.Fatal(err)
		}
		c := s.certify(m.rule(21), law, false)
		return c.err()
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
	law := must(Stationary(t.Context(), duopoly(t, nil), []game.Policy{game.Constant(25), game.Constant(15)}))
	var mean, variance float64
	for q, weight := range law.Weights {
		x := law.Ticks[5*q+1]
		mean, variance = mean+weight*x, variance+weight*(x-48)*(x-48)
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
		if _, err := Solve(t.Context(), market); !errors.As(err, new(Unsolved)) || !strings.Contains(err.Error(), reason) {
			t.Errorf("got %v, want %q", err, reason)
		}
	}
}

func TestAFailureIsNotALackOfEquilibria(t *testing.T) {
	crash := errors.New("the plugin crashed")
	for _, call := range []int{1, 20, 90, 140} {
		market := duopoly(t, nil)
		market.failAt, market.failure = call, crash
		if _, err := Solve(t.Context(), market); !errors.Is(err, crash) || market.calls != call {
			t.Errorf("a crash in call %d gave %v after %d calls", call, err, market.calls)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Solve(ctx, duopoly(t, nil)); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled search gave %v", err)
	}
}

func TestRulesHaveNormalMoments(t *testing.T) {
	for _, c := range [][2]int{{1, 7}, {1, 33}, {2, 28}, {2, 600}, {3, 28}, {6, 28}} {
		rule := NewRule(c[0], c[1])
		for power, want := range []float64{1, 0, float64(c[0]), 0} { // of the sum of the shocks
			moment := 0.0
			for q, weight := range rule.Weights {
				sum := 0.0
				for _, x := range rule.Points[q*c[0]:][:c[0]] {
					sum += x
				}
				moment += weight * math.Pow(sum, float64(power))
			}
			near(t, fmt.Sprintf("moment %d of rule %v", power, c), moment, want, 1e-7)
		}
	}
}

func BenchmarkCurvedDuopoly(b *testing.B) {
	market := duopoly(b, keys{"curvature": 0.9})
	for b.Loop() {
		must(Solve(b.Context(), market))
	}
}
