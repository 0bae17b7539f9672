package cohort_test

import (
	"strings"
	"testing"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
)

// market steps x' = 1 + x/2 + u₁ + 2u₂ + 3ξ, whatever its spec claims.
type market struct{ spec game.Spec }

func (m market) Spec() game.Spec { return m.spec }

func (market) Step(next, x, u, shocks []float64) { next[0] = 1 + x[0]/2 + u[0] + 2*u[1] + 3*shocks[0] }

func TestCheckMarketFindsFalseClaims(t *testing.T) {
	for want, falsify := range map[string]func(*game.Spec){
		"":                   func(*game.Spec) {},
		"affine description": func(s *game.Spec) { s.Affine.Transition[0] = 0.50001 },
		"give covariance 9":  func(s *game.Spec) { s.Affine.Covariance[0] = 3 },
		"marked as pooled":   func(s *game.Spec) { s.Pooled, s.Affine = true, nil },
		"no Sample method":   func(s *game.Spec) { s.Metrics = []game.Metric{{Name: "a", Sampled: true}} },
		"column is taken":    func(s *game.Spec) { s.Metrics = []game.Metric{{Name: "ticks"}} },
		"positions from 0":   func(s *game.Spec) { s.Players[0].Cost = game.Form{}.Plus(1, 5, 0) },
	} {
		spec := game.Spec{
			Discount: 1, Start: []float64{0}, Shocks: 1, Players: []game.Player{{Actions: 1}, {Actions: 1}},
			Affine: &game.Affine{Drift: []float64{1}, Transition: []float64{0.5}, Control: []float64{1, 2}, Covariance: []float64{9}},
		}
		falsify(&spec)
		m, err := cohort.Local(game.DefineMarket("m", "", struct{}{}, func(struct{}) (game.Market, error) { return market{spec}, nil })).Market(nil)
		if err == nil {
			err = cohort.CheckMarket(m)
		}
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
