package cohort_test

import (
	"math"
	"strings"
	"testing"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
)

// market steps x' = 1 + x/2 + u₁ + u₂ + 3ξ + extra, whatever its spec claims.
type market struct {
	spec  game.Spec
	extra func(x float64, u []float64, shock float64) float64
}

func (m market) Spec() game.Spec { return m.spec }

func (m market) Step(next, x, u, shocks []float64) {
	next[0] = 1 + x[0]/2 + u[0] + u[1] + 3*shocks[0]
	if m.extra != nil {
		next[0] += m.extra(x[0], u, shocks[0])
	}
}

func honestMarket() market {
	return market{spec: game.Spec{
		Discount: 1, Start: []float64{40}, Shocks: 1, Players: []game.Player{{Actions: 1}, {Actions: 1}}, Pooled: true,
		Affine: &game.Affine{Drift: []float64{1}, Transition: []float64{0.5}, Control: []float64{1, 1}, Covariance: []float64{9}},
	}}
}

func open(m game.Market) (cohort.Market, error) {
	return cohort.Local(game.DefineMarket("m", "", struct{}{}, func(struct{}) (game.Market, error) { return m, nil })).Market(nil)
}

func wantRefusal(t *testing.T, m market, want string) {
	t.Helper()
	opened, err := open(m)
	if err == nil {
		err = cohort.CheckMarket(opened)
	}
	if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func TestFalseDescriptionsAreRefused(t *testing.T) {
	listed := func(s *game.Spec, states game.List) {
		s.Affine = nil
		s.StateList = states
	}
	for want, falsify := range map[string]func(*game.Spec){
		"":                    func(*game.Spec) {},
		"affine description":  func(s *game.Spec) { s.Affine.Transition[0] = 0.50001 },
		"give covariance 9":   func(s *game.Spec) { s.Affine.Covariance[0] = 3 },
		"loading gives -3":    func(s *game.Spec) { s.Affine.Loading = []float64{-3} },
		"loading must hold":   func(s *game.Spec) { s.Noise = game.Sign },
		"is no distribution":  func(s *game.Spec) { s.Noise = 9 },
		"no Sample method":    func(s *game.Spec) { s.Metrics = []game.Metric{{Name: "a", Sampled: true}} },
		"column is taken":     func(s *game.Spec) { s.Metrics = []game.Metric{{Name: "ticks"}} },
		"positions from 0":    func(s *game.Spec) { s.Players[0].Cost = game.Form{}.Plus(1, 5, 0) },
		"no list of states":   func(s *game.Spec) { s.RandomStart = true },
		"is not in the list":  func(s *game.Spec) { listed(s, game.List{{1}}) },
		"holds [40] twice":    func(s *game.Spec) { listed(s, game.List{{40}, {1}, {40}}) },
		"must be 1 finite":    func(s *game.Spec) { s.Players[0].ActionList = game.List{{1, 2}} },
		"be marked as affine": func(s *game.Spec) { s.Players[0].ActionList = game.List{{1}} },
		"must hold 2 finite":  func(s *game.Spec) { s.Benchmarks = &game.Benchmarks{Nash: []float64{1}} },
	} {
		m := honestMarket()
		falsify(&m.spec)
		wantRefusal(t, m, want)
	}
}

// Each of these agrees with the description at the origin under a unit shock.
func TestStepsThatAreNotQuiteAffineAreRefused(t *testing.T) {
	when := func(condition bool) float64 {
		if condition {
			return 1
		}
		return 0
	}
	for name, extra := range map[string]func(float64, []float64, float64) float64{
		"fat tails":        func(_ float64, _ []float64, s float64) float64 { return 3 * (s*s*s - s) },
		"a rare crash":     func(_ float64, _ []float64, s float64) float64 { return -30 * when(s < -6) },
		"noise that grows": func(x float64, _ []float64, s float64) float64 { return 1e-4 * x * s },
		"a far ceiling":    func(x float64, _ []float64, _ float64) float64 { return -math.Max(0, x-1e5) },
		"a narrow bump":    func(x float64, _ []float64, _ float64) float64 { return when(x > 45 && x < 46) },
	} {
		t.Run(name, func(t *testing.T) {
			m := honestMarket()
			m.extra = extra
			wantRefusal(t, m, "do not call the market affine")
		})
	}
}

func TestAStepThatIsSymmetricButNotPooledIsRefused(t *testing.T) {
	m := honestMarket()
	m.spec.Affine = nil
	wantRefusal(t, m, "")
	m.extra = func(_ float64, u []float64, _ float64) float64 { return u[0] * u[1] }
	wantRefusal(t, m, "marked as pooled")
}
