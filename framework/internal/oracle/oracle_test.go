package oracle

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// Without stickiness the game is static: p = 60 − Q^δ/2, and a firm earns (p − c − q/2)q.
// A curvature of 1 + 1e-9 takes the same game to the Bellman solver.
func TestStaticCournotByHand(t *testing.T) {
	for _, curvature := range []float64{1, 1 + 1e-9} {
		market := duopoly(keys{"stickiness": 0, "slope": 0.5, "costs": []any{15, 30}, "noise_variance": 4, "curvature": curvature})
		o := solved(t, market)
		// A firm's best output is (60 − c − other/2)/2, and the cartel's (60 − c − other)/2.
		for profile, want := range map[*Profile]map[string]float64{
			&o.Solution.Equilibria[0]: {"price": 45, "price_variance": 4, "profit_1": 400, "profit_2": 100, "surplus": 725, "hhi": 5.0 / 9},
			o.Solution.Cartel:         {"price": 47.5, "profit_1": 450, "profit_2": 75, "surplus": 681.25, "hhi": 0.68},
		} {
			for name, value := range want {
				near(t, name, profile.Metrics[name], value, 1e-5)
			}
			near(t, "firm 2's cost", profile.Costs[1], -want["profit_2"], 1e-5)
		}
		near(t, "the spectral radius", o.Solution.Equilibria[0].SpectralRadius, 0.25, 1e-3)
		// A firm loses the square of its distance from its best output, 21.25 or 10.
		gains, err := o.Exploitability(market, []game.Policy{game.Constant(20), game.Constant(5)})
		if err != nil {
			t.Fatal(err)
		}
		near(t, "firm 1's exploitability", gains[0], 1.25*1.25, 1e-5)
		near(t, "firm 2's exploitability", gains[1], 25, 1e-5)
	}
}

func TestPredict(t *testing.T) {
	undefined := math.NaN()
	for name, c := range map[string]struct {
		zeta, bound   numeric.Number
		growth, decay []float64
		want          float64
	}{
		"the paper's":        {0.5, 0.9, []float64{1.1, 1.1}, []float64{0.25, 0.25}, 0.25},
		"slow decay":         {0.5, 0.9, []float64{1.1, 1.1}, []float64{0.1, 0.25}, 0.1},
		"fast decay":         {0.5, 0.9, []float64{1.1, 1.1}, []float64{0.25, 0.45}, 0.05},
		"few, long epochs":   {0.5, 0.9, []float64{32, 32}, []float64{0.25, 0.25}, 0.2},
		"no contraction":     {numeric.Undefined, 0.9, []float64{1.1}, []float64{0.25}, undefined},
		"an unstable state":  {0.5, 2.44, []float64{1.1}, []float64{0.25}, undefined},
		"unequal growth":     {0.5, 0.9, []float64{1.1, 1.2}, []float64{0.25, 0.25}, undefined},
		"too little explore": {0.5, 0.9, []float64{1.1}, []float64{0.5}, undefined},
	} {
		s := Solution{Zeta: c.zeta, StateBound: c.bound}
		Predict(&s, c.growth, c.decay)
		if !math.IsNaN(c.want) || s.Exponent.Defined() {
			near(t, name, s.Exponent, c.want, 1e-12)
		}
	}
}

func TestNoRateIsPredictedUnderHeavyTails(t *testing.T) {
	for noise, predicted := range map[string]bool{"uniform": true, "laplace": false} {
		s := solved(t, duopoly(keys{"noise": noise})).Solution
		Predict(&s, []float64{1.1, 1.1}, []float64{0.25, 0.25})
		if s.Exponent.Defined() != predicted {
			t.Errorf("%s noise has the exponent %v", noise, s.Exponent)
		}
	}
}

func TestAFalseContractionIsDropped(t *testing.T) {
	market := duopoly(nil)
	market.Spec().Contraction = 0.01
	if s := solved(t, market).Solution; s.Zeta.Defined() || len(s.Warnings) != 1 || strings.Contains(s.Search, "contract") {
		t.Errorf("got %+v", s)
	}
}

func TestNonlinearSearchReportsProgress(t *testing.T) {
	market := duopoly(keys{"curvature": 0.9})
	var heard []int
	if _, err := New(t.Context(), market, Options{Progress: func(done, _ int) { heard = append(heard, done) }}); err != nil {
		t.Fatal(err)
	}
	if !slices.IsSorted(heard) || len(slices.Compact(heard)) < 50 {
		t.Errorf("progress went %v", heard)
	}
}

func BenchmarkCournot(b *testing.B) {
	for _, c := range []struct {
		name    string
		changes keys
	}{{"duopoly", nil}, {"duopoly-no-contraction", keys{"max_gain": 20}}, {"100-firms", keys{"firms": 100}}} {
		b.Run(c.name, func(b *testing.B) {
			market := duopoly(c.changes)
			for b.Loop() {
				solved(b, market)
			}
		})
	}
}
