package record

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/engine"
	"github.com/oligo-sim/oligo/framework/internal/oracle"
	"github.com/oligo-sim/oligo/framework/internal/score"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// verdict is how a replication ended.
type verdict struct {
	outcome, detail string
	equilibrium     int // from 1, if it converged
	// scores has a row a seat, in the order of the columns, or is nil if none is defined.
	scores [][5]float64
}

func (r *recorder) judge(end *engine.Status) verdict {
	if end.Exploded {
		return verdict{outcome: store.Exploded, detail: fmt.Sprintf("the state passed %g", r.variant.Outcomes.Explosion)}
	}
	if len(r.windows) == 0 {
		return verdict{outcome: store.Unsettled, detail: "no tick was run"}
	}
	exploitability := r.exploitability()
	v, nan := verdict{outcome: store.Unsettled, detail: "no equilibrium is known"}, math.NaN()
	for m := range r.seats {
		v.scores = append(v.scores, [5]float64{nan, exploitability[m], nan, nan, nan})
	}
	if len(r.yardsticks) == 0 {
		return v
	}
	nearest, point := score.Nearest(r.yardsticks, nil, r.profile)
	equilibrium := &r.oracle.Solution.Equilibria[nearest]
	collusion := r.collusionIndex(equilibrium, end.Tick)
	for m, seat := range r.seats {
		regret, reached := nan, nan
		if len(equilibrium.Costs) > 0 {
			regret = seat.cost/float64(end.Tick) - float64(equilibrium.Costs[m])
		}
		if seat.near {
			reached = float64(seat.nearSince)
		}
		v.scores[m] = [5]float64{point.Seat(m), exploitability[m], regret, collusion, reached}
	}
	r.classify(&v, end, nearest, point)
	return v
}

// exploitability leaves the market alone once it has failed.
func (r *recorder) exploitability() (gains []float64) {
	if r.searchErr == nil {
		gains, r.searchErr = oracle.Exploitability(r.market, r.oracle, r.profile)
	}
	if r.searchErr != nil {
		return slices.Repeat([]float64{math.NaN()}, len(r.seats))
	}
	return gains
}

// classify names the outcome from the last rounds.
func (r *recorder) classify(v *verdict, end *engine.Status, nearest int, last score.Point) {
	var trail []score.Point
	if slices.ContainsFunc(end.Seats, func(s engine.SeatStatus) bool { return s.Due != game.Forever }) {
		for _, profile := range r.trail.inOrder() {
			trail = append(trail, r.yardsticks[nearest].Place(nil, profile))
		}
	}
	if len(trail) == 0 {
		trail = []score.Point{last}
	}
	tolerance := r.variant.Outcomes.Tolerance
	equilibrium := &r.oracle.Solution.Equilibria[nearest]
	bound := slices.ContainsFunc(equilibrium.Players, func(p oracle.Player) bool { return p.Bound })
	switch period := score.Period(trail, tolerance, equilibrium.SpectralRadius < 1); {
	case score.Converged(trail, tolerance) && last.Distance() <= tolerance:
		v.outcome, v.equilibrium, v.detail = store.Converged, nearest+1, ""
	case period > 0:
		v.outcome, v.detail = store.Oscillatory, fmt.Sprintf("a cycle of %d rounds", period)
	case bound && score.Average(trail).Distance() <= tolerance:
		v.outcome, v.equilibrium, v.detail = store.Converged, nearest+1, "on average, with a bound that binds"
	default:
		v.detail = fmt.Sprintf("at distance %.3g from equilibrium %d", last.Distance(), nearest+1)
	}
}

// collusionIndex places the players' joint cost over the run's second half
// between the equilibrium's, 0, and the cartel's, 1.
func (r *recorder) collusionIndex(equilibrium *oracle.Profile, end int64) float64 {
	cartel := r.oracle.Solution.Cartel
	if cartel == nil || len(cartel.Costs) == 0 || len(equilibrium.Costs) == 0 {
		return math.NaN()
	}
	var nash, joint, size float64
	for m, cost := range equilibrium.Costs {
		nash, joint, size = nash+float64(cost), joint+float64(cartel.Costs[m]), size+math.Abs(float64(cost))
	}
	if math.Abs(joint-nash) <= 1e-7*size+1e-12 {
		return math.NaN()
	}
	var cost, ticks float64
	for _, w := range r.windows {
		if w.first+w.ticks > end/2 {
			cost, ticks = cost+w.cost*float64(w.ticks), ticks+float64(w.ticks)
		}
	}
	return (cost/ticks - nash) / (joint - nash)
}

func (r *recorder) appendScores(rows []byte, v verdict) []byte {
	for m, seat := range r.seats {
		rows = strconv.AppendBool(append(store.AppendInt(append(rows, r.key...), int64(m+1)), ','), seat.fitted)
		if v.scores == nil {
			rows = append(rows, ",,,,,\n"...)
			continue
		}
		for _, value := range v.scores[m][:4] {
			rows = store.AppendNumber(rows, value)
		}
		if reached := v.scores[m][4]; math.IsNaN(reached) {
			rows = append(rows, ',')
		} else {
			rows = store.AppendInt(rows, int64(reached))
		}
		rows = append(rows, '\n')
	}
	return rows
}

func (r *recorder) appendOutcome(rows []byte, end *engine.Status, v verdict) []byte {
	equilibrium := ""
	if v.equilibrium > 0 {
		equilibrium = strconv.Itoa(v.equilibrium)
	}
	return fmt.Appendf(rows, "%s,%s,%s,%d,%s,%d,%d,%d\n",
		r.key, v.outcome, equilibrium, end.Tick, store.Text(v.detail), end.Leapt, r.samples, r.leftOut)
}
