package aggregate

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/game"
)

// The market steps x' = (1, −2) + [[0.5, 0.1], [0, 0.3]]·x + (−1, 2)·U + (ω, 0), and the rivals
// play 3 + (0.2, −0.4)·x + v/2 between them.
func TestEstimateComposesTheMarketAndTheRivals(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var seen game.Moments
	for range 200_000 {
		x, y, own := rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()
		total := own + 3 + 0.2*x - 0.4*y + rng.NormFloat64()/2
		seen.Merge(&game.Moments{Count: 1, Mean: []float64{1, x, y, own, 1 + 0.5*x + 0.1*y - total + rng.NormFloat64(), -2 + 0.3*y + 2*total, total}})
	}
	step, err := estimate(game.Seat{States: 2, Actions: 1}, seen, 0.01)
	got := slices.Concat(step.Drift, step.Transition, step.Control, step.Covariance)
	if want := []float64{-2, 4, 0.3, 0.5, 0.4, -0.5, -1, 2, 1.25, -0.5, -0.5, 1}; err != nil || !floats.EqualApprox(got, want, 0.02) {
		t.Errorf("the estimate is %.3f (%v), want %v", got, err, want)
	}
}

func TestItRefusesAGameThatIsNotPooled(t *testing.T) {
	_, err := Plugin.Agent(game.Seat{Information: game.Aggregate, States: 1, Actions: 1, Discount: 0.8}, nil)
	if err == nil || !strings.Contains(err.Error(), "only on the sum") {
		t.Errorf("got %v", err)
	}
}
