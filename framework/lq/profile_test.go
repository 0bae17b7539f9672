package lq

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

func profileOf(gain ...float64) (profile []game.Policy) {
	for _, f := range gain {
		profile = append(profile, game.Policy{Gain: []float64{f}, Offset: []float64{0}})
	}
	return profile
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// With unit noise at discount 1, a regulator's average cost is P = (1 + rF²)/(1 − k²).
func TestStatisticsByHand(t *testing.T) {
	spec := specOf(t, with(regulators(1, 1.5, 2, 2), func(g *Game) { g.NoiseCovariance = rows{{1}} }))
	// At gains 1 and ½, k = 0. Player 1 pays 3 and could pay 2. Player 2 pays 1.5,
	// and against x' = x/2 + u its least cost solves 2P² + P = 4.
	near(t, "exploitability", must(Exploitability(spec, profileOf(1, 0.5))), []float64{1, 1.5 - (math.Sqrt(33)-1)/4}, 1e-12)
	near(t, "at the equilibrium", must(Exploitability(spec, profileOf(0.5, 0.5))), []float64{0, 0}, 1e-14)
	if got := must(Exploitability(spec, profileOf(0, 0.25))); !math.IsNaN(got[0]) || !math.IsNaN(got[1]) {
		t.Errorf("an explosive profile has exploitability %v", got)
	}
	near(t, "the best response", must(BestResponse(spec, profileOf(7, 0.5), 0)).Gain, []float64{0.5}, 1e-12)

	// The cartel shares a total action u, and pays 2x² + u²: P² − 3.25P = 2.
	p := (3.25 + math.Sqrt(3.25*3.25+8)) / 2
	cartel := must(Cartel(spec))
	near(t, "the cartel", append(cartel[0].Gain, cartel[1].Gain...), slices.Repeat([]float64{0.75 * p / (1 + p)}, 2), 1e-12)
	if _, err := Cartel(specOf(t, regulators(0.9, 0.5, 1, -9))); !errors.Is(err, ErrInfeasible) {
		t.Errorf("a cartel with no minimum gave %v", err)
	}

	// x' = x/2 + 1 + ω + v has mean 2 and variance 8/3, and u₁ = 1 − x/2 + v.
	profile := profileOf(0.5, 0.5)
	profile[0].Offset[0] = 1
	profile[0].Exploration = 1
	mean, covariance, err := Stationary(spec, profile)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the mean tick", mean, []float64{1, 2, 0, -1, 2}, 1e-12)
	near(t, "u₁'s covariances", covariance[10:15], []float64{0, -4.0 / 3, 5.0 / 3, 2.0 / 3, 1.0 / 3}, 1e-12)
	if _, _, err := Stationary(spec, profileOf(0.25, 0.25)); err == nil {
		t.Error("a random walk has a stationary law")
	}

	if bound := StateBound(spec); !math.IsInf(bound, 1) {
		t.Errorf("without bounds the state bound is %v", bound)
	}
	spec.Players[0].MaxGain = 0.25
	spec.Players[1].MaxGain = 1
	near(t, "the state bound", []float64{StateBound(spec)}, []float64{2.75}, 0)
}

func TestStatisticsAgreeWithTheAccount(t *testing.T) {
	for i := range 12 {
		rng := rand.New(rand.NewPCG(uint64(i), 11))
		g := randomGame(rng, 4, []int{1, 3, 2}, 0.05)
		spec := specOf(t, g)
		profile := solve(t, g, Options{First: true}).Equilibria[0].Policies
		for _, p := range profile {
			p.Gain[0] = p.Gain[0] + 0.01
			p.Offset[0] = p.Offset[0] + 0.1
		}
		own := newAccount(g, profile)
		w := mat.NewVecDense(5, append([]float64{1}, g.InitialState...))
		for m, gain := range must(Exploitability(spec, profile)) {
			other := slices.Clone(profile)
			other[m] = must(BestResponse(spec, profile, m))
			near(t, "exploitability", []float64{gain}, []float64{own.cost(m, own.origin()) - newAccount(g, other).cost(m, own.origin())}, 1e-9)
			if v, x := must(Values(spec, profile))[m], numeric.Column(g.InitialState); g.Discount < 1 {
				value := x.Dot(numeric.Column(v.Linear).PlusMul(1, numeric.View(4, 4, v.Quadratic), x)) + v.Constant
				near(t, "the value", []float64{(1 - g.Discount) * value}, []float64{own.cost(m, product(w, w.T()))}, 1e-9)
			}
		}
	}
}

func TestMistakenCallsAreErrors(t *testing.T) {
	spec := specOf(t, regulators(0.9, 0.5, 1, 1))
	curved := *spec
	curve := profileOf(0, 0)
	curved.Affine = nil
	curve[1] = game.Policy{Curve: &game.Curve{State: []float64{0, 1}, Action: []float64{0, 0}}}
	for name, c := range map[string]struct {
		spec    *game.Spec
		profile []game.Policy
		seat    int
	}{
		"no game": {nil, profileOf(0, 0), 0}, "not affine": {&curved, profileOf(0, 0), 0}, "too few": {spec, profileOf(0), 0},
		"a curve": {spec, curve, 0}, "NaN": {spec, profileOf(0, math.NaN()), 0}, "no such seat": {spec, profileOf(0, 0), 2},
	} {
		if _, err := BestResponse(c.spec, c.profile, c.seat); err == nil || errors.Is(err, ErrInfeasible) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
