package score

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/internal/engine"
)

// ledger keeps the costs and losses of the ticks that were really played. Each
// regime's are set against the equilibrium that is nearest at its end, which is
// known only then.
type ledger struct{ periods []*period }

// period is the ticks of one regime.
type period struct {
	*regime
	nearest int // or −1
	ticks   int64
	// costs has each seat's total.
	costs   []float64
	entries []entry
}

// entry is a window, or its part within a regime.
type entry struct {
	engine.Span
	window    int
	jointCost float64
	// losses has each seat's mean against each equilibrium.
	losses [][]float64
}

func (l *ledger) add(r *regime, nearest, window int, part *engine.Window) error {
	if len(l.periods) == 0 || l.last().regime != r {
		l.periods = append(l.periods, &period{regime: r, costs: make([]float64, len(part.Costs))})
	}
	p := l.last()
	p.nearest = nearest
	p.ticks += part.Ticks
	added := entry{Span: part.Span, window: window}
	for m, cost := range part.Costs {
		p.costs[m] += cost * float64(part.Ticks)
		added.jointCost += cost
	}
	for e := range r.oracle.Equilibria {
		loss, err := r.oracle.Loss(r.Market, e, part)
		if err != nil {
			return err
		}
		added.losses = append(added.losses, loss)
	}
	p.entries = append(p.entries, added)
	return nil
}

func (l *ledger) last() *period { return l.periods[len(l.periods)-1] }

func (l *ledger) ticks() (ticks int64) {
	for _, p := range l.periods {
		ticks += p.ticks
	}
	return ticks
}

// nashLoss fills in each window's loss, and returns the whole run's.
func (l *ledger) nashLoss(windows []WindowScores, seats int) []float64 {
	whole := make([]float64, seats)
	undefined := slices.Repeat([]float64{math.NaN()}, seats)
	ticks := make([]float64, len(windows))
	for i, losses := range slices.Collect(slices.Chunk(make([]float64, len(windows)*seats), seats)) {
		windows[i].NashLoss = losses
	}
	for _, p := range l.periods {
		for _, e := range p.entries {
			loss := undefined
			if p.nearest >= 0 {
				loss = e.losses[p.nearest]
			}
			floats.AddScaled(whole, float64(e.Ticks), loss)
			floats.AddScaled(windows[e.window].NashLoss, float64(e.Ticks), loss)
			ticks[e.window] += float64(e.Ticks)
		}
	}
	for i := range windows {
		divide(windows[i].NashLoss, ticks[i])
	}
	divide(whole, floats.Sum(ticks))
	return whole
}

func divide(values []float64, by float64) {
	for i := range values {
		values[i] /= by
	}
}

// whyNoLoss says why a seat's loss is undefined in some regime, if the oracle knows.
func (l *ledger) whyNoLoss(seat int) string {
	for _, p := range l.periods {
		if reason := p.oracle.WhyNoLoss(p.nearest, seat); reason != "" {
			return reason
		}
	}
	return ""
}

// regret is a seat's mean cost, less its stationary cost at the equilibrium in force.
func (l *ledger) regret(seat int) float64 {
	ticks := float64(l.ticks())
	var total, atEquilibrium float64
	for _, p := range l.periods {
		if p.nearest < 0 || len(p.oracle.Solution.Equilibria[p.nearest].Costs) == 0 {
			return math.NaN()
		}
		total += p.costs[seat]
		atEquilibrium += float64(p.ticks) / ticks * float64(p.oracle.Solution.Equilibria[p.nearest].Costs[seat])
	}
	return total/ticks - atEquilibrium
}

// collusionIndex is the mean index over the windows that reach into the run's second half.
func (l *ledger) collusionIndex() float64 {
	half := l.ticks() / 2
	var sum, all float64
	for _, p := range l.periods {
		var cost, ticks float64
		for _, e := range p.entries {
			if e.End() > half {
				cost += e.jointCost * float64(e.Ticks)
				ticks += float64(e.Ticks)
			}
		}
		if ticks > 0 {
			sum += ticks * p.oracle.CollusionIndex(p.nearest, cost/ticks)
			all += ticks
		}
	}
	return sum / all
}
