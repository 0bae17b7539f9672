package score

import (
	"fmt"
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/engine"
	"github.com/oligo-sim/oligo/framework/internal/oracle"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// Verdict is how a replication ended.
type Verdict struct {
	Outcome, Detail string
	// Equilibrium counts from 1, and is 0 unless the run converged.
	Equilibrium int
	Seats       []SeatScores
}

// SeatScores are one seat's scores, as docs/benchmarking.md defines them. What is undefined is NaN.
type SeatScores struct {
	Fitted          bool
	Distance        float64
	Exploitability  float64
	Regret          float64
	CollusionIndex  float64
	TicksTo1Percent int64
}

// Never is the TicksTo1Percent of a seat that did not get there.
const Never = -1

// Failed is the verdict on a replication in which a plugin broke down.
func (t *Tracker) Failed(detail string) Verdict { return t.unscored(store.Failed, detail) }

func (t *Tracker) unscored(outcome, detail string) Verdict {
	v := Verdict{Outcome: outcome, Detail: detail}
	nan := math.NaN()
	for _, seat := range t.seats {
		v.Seats = append(v.Seats, SeatScores{
			Fitted: seat.fitted, Distance: nan, Exploitability: nan, Regret: nan, CollusionIndex: nan, TicksTo1Percent: Never,
		})
	}
	return v
}

// Verdict judges a replication that ran to its end.
func (t *Tracker) Verdict(end *engine.Status) Verdict {
	if end.Exploded {
		return t.unscored(store.Exploded, fmt.Sprintf("the state passed %g", t.rule.Explosion))
	}
	if len(t.windows) == 0 {
		return t.unscored(store.Unsettled, "no tick was run")
	}
	v := t.unscored(store.Unsettled, "no equilibrium is known")
	for m, gain := range t.exploitability() {
		v.Seats[m].Exploitability = gain
	}
	if len(t.yardsticks) == 0 {
		return v
	}
	index, last := nearest(t.yardsticks, nil, t.profile)
	equilibrium := &t.oracle.Solution.Equilibria[index]
	collusion := t.collusionIndex(equilibrium, end.Tick)
	for m, seat := range t.seats {
		scores := &v.Seats[m]
		scores.Distance = last.seat(m)
		scores.CollusionIndex = collusion
		scores.TicksTo1Percent = seat.nearSince
		if len(equilibrium.Costs) > 0 {
			scores.Regret = seat.totalCost/float64(end.Tick) - float64(equilibrium.Costs[m])
		}
	}
	t.classify(&v, end, index, last)
	return v
}

// exploitability is empty once the market has failed, and then leaves it alone.
func (t *Tracker) exploitability() (gains []float64) {
	if t.searchErr == nil {
		gains, t.searchErr = oracle.Exploitability(t.market, t.oracle, t.profile)
	}
	if t.searchErr != nil {
		return nil
	}
	return gains
}

// classify names the outcome from the last rounds, as seen from the nearest equilibrium.
func (t *Tracker) classify(v *Verdict, end *engine.Status, index int, last point) {
	var trail []point
	if slices.ContainsFunc(end.Seats, func(s engine.SeatStatus) bool { return s.Due != game.Forever }) {
		for _, profile := range t.rounds.inOrder() {
			trail = append(trail, t.yardsticks[index].place(nil, profile))
		}
	}
	if len(trail) == 0 {
		trail = []point{last}
	}
	tolerance := t.rule.Tolerance
	equilibrium := &t.oracle.Solution.Equilibria[index]
	boundBinds := slices.ContainsFunc(equilibrium.Players, func(p oracle.Player) bool { return p.Bound })
	length := period(trail, tolerance, equilibrium.SpectralRadius < 1)
	switch {
	case converged(trail, tolerance) && last.distance() <= tolerance:
		v.Outcome = store.Converged
		v.Equilibrium = index + 1
		v.Detail = ""
	case length > 0:
		v.Outcome = store.Oscillatory
		v.Detail = fmt.Sprintf("a cycle of %d rounds", length)
	case boundBinds && average(trail).distance() <= tolerance:
		v.Outcome = store.Converged
		v.Equilibrium = index + 1
		v.Detail = "on average, with a bound that binds"
	default:
		v.Detail = fmt.Sprintf("at distance %.3g from equilibrium %d", last.distance(), index+1)
	}
}

// collusionIndex places the seats' joint cost over the run's second half
// between the equilibrium's, 0, and the cartel's, 1.
func (t *Tracker) collusionIndex(equilibrium *oracle.Profile, end int64) float64 {
	cartel := t.oracle.Solution.Cartel
	if cartel == nil || len(cartel.Costs) == 0 || len(equilibrium.Costs) == 0 {
		return math.NaN()
	}
	var nash, joint, size float64
	for m, cost := range equilibrium.Costs {
		nash += float64(cost)
		joint += float64(cartel.Costs[m])
		size += math.Abs(float64(cost))
	}
	if math.Abs(joint-nash) <= 1e-7*size+1e-12 {
		return math.NaN()
	}
	var cost, ticks float64
	for _, w := range t.windows {
		if w.end > end/2 {
			cost += w.joint * float64(w.ticks)
			ticks += float64(w.ticks)
		}
	}
	return (cost/ticks - nash) / (joint - nash)
}
