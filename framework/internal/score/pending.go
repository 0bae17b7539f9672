package score

import (
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/engine"
	"github.com/oligo-sim/oligo/framework/internal/oracle"
)

// pending leaves empty the scores that the oracle does not compute yet.
type pending struct{ *oracle.Oracle }

func (pending) Loss(_ cohort.Market, _ int, w *engine.Window) ([]float64, error) {
	return slices.Repeat([]float64{math.NaN()}, len(w.Costs)), nil
}

func (pending) WhyNoLoss(int, int) string { return "not computed" }

func (pending) LongRunCosts(cohort.Market, []game.Strategy, []float64) ([]float64, error) {
	return nil, nil
}

func (p pending) CollusionIndex(e int, cost float64) float64 {
	if e < 0 || p.Solution.Cartel == nil || len(p.Solution.Cartel.Costs) == 0 {
		return math.NaN()
	}
	var nash, joint, size float64
	for m, cost := range p.Solution.Equilibria[e].Costs {
		nash += float64(cost)
		joint += float64(p.Solution.Cartel.Costs[m])
		size += math.Abs(float64(cost))
	}
	if math.Abs(joint-nash) <= 1e-7*size+1e-12 {
		return math.NaN()
	}
	return (cost - nash) / (joint - nash)
}
