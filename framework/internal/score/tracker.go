// Package score holds every score and outcome rule. A [Tracker] follows one
// replication as the engine plays it, and ends in a [Verdict].
package score

import (
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/engine"
	"github.com/oligo-sim/oligo/framework/internal/oracle"
	"github.com/oligo-sim/oligo/framework/internal/scenario"
)

// Scorer holds what the trackers of one cohort share. It is not safe for concurrent use.
type Scorer struct {
	rule       scenario.Rule
	market     cohort.Market
	spec       *game.Spec
	oracle     *oracle.Oracle
	yardsticks []*yardstick // one an equilibrium
	scratch    point
	searchErr  error
}

// New prepares to score replications against a market's oracle.
func New(market cohort.Market, o *oracle.Oracle, rule scenario.Rule) *Scorer {
	s := &Scorer{rule: rule, market: market, spec: market.Spec(), oracle: o}
	for _, e := range o.Equilibria {
		s.yardsticks = append(s.yardsticks, newYardstick(s.spec, e.Policies, e.Mean, e.Covariance))
	}
	return s
}

// Err is the market's error, if it failed in the search for a best response. That
// tries points that no replication met, so the verdicts stand, without exploitability.
func (s *Scorer) Err() error { return s.searchErr }

// Tracker follows one replication.
type Tracker struct {
	*Scorer
	seats   []seatState
	windows []windowCost
	// recent is the last window's ticks, joined to the one before if it was cut short.
	recent game.Moments
	// profile is what was played at the end of the last window, with fitted
	// policies for the seats that act every tick.
	profile []game.Policy
	rounds  rounds
}

type seatState struct {
	fitted    bool
	totalCost float64
	// nearSince is the tick since which the seat has been within 1% of the equilibrium, or Never.
	nearSince int64
}

// windowCost is the mean of all the seats' costs together, over the ticks before end.
type windowCost struct {
	end, ticks int64
	joint      float64
}

// Track starts to follow a replication.
func (s *Scorer) Track() *Tracker {
	return &Tracker{
		Scorer: s,
		seats:  slices.Repeat([]seatState{{nearSince: Never}}, len(s.spec.Players)),
		rounds: rounds{limit: s.rule.Rounds},
	}
}

// Decided ends a round if every seat that updates has done so since the last.
func (t *Tracker) Decided(now *engine.Status) {
	for _, seat := range now.Seats {
		actsEveryTick := seat.Due == seat.Since+1
		if seat.Due != game.Forever && (seat.Since < t.rounds.firstTick || actsEveryTick) {
			return
		}
	}
	t.rounds.add(now.Policies, now.Tick)
}

// WindowScores are the scores of one window. What is undefined is NaN.
type WindowScores struct {
	// Distance is the largest of the seats', at the window's end.
	Distance float64
	// ActionGaps has an entry a seat, or none without a twin path.
	ActionGaps []float64
}

// Closed takes in a window, and scores it.
func (t *Tracker) Closed(now *engine.Status, window *engine.Window) WindowScores {
	ticks := window.Moments.Count
	joint := 0.0
	for m, player := range t.spec.Players {
		cost := player.Cost.Mean(window.Moments)
		t.seats[m].totalCost += cost * float64(ticks)
		joint += cost
	}
	t.windows = append(t.windows, windowCost{end: window.First + ticks, ticks: ticks, joint: joint})
	t.updateProfile(now, window)
	return WindowScores{Distance: t.measureDistance(now), ActionGaps: actionGaps(t.spec, window)}
}

// updateProfile brings the profile up to the end of a window.
func (t *Tracker) updateProfile(now *engine.Status, window *engine.Window) {
	t.profile = copyProfile(t.profile, now.Policies)
	complete := window.Moments.Count == engine.WindowTicks(window.First)
	for m := range t.seats {
		t.seats[m].fitted = window.EveryTick[m] || t.seats[m].fitted && !complete
	}
	if complete {
		t.recent.Count = 0
	}
	if !slices.ContainsFunc(t.seats, func(s seatState) bool { return s.fitted }) {
		return
	}
	t.recent.Merge(&window.Moments)
	for m := range t.seats {
		if t.seats[m].fitted {
			t.profile[m] = fit(t.spec, m, t.recent)
		}
	}
	t.rounds.add(t.profile, now.Tick) // a window stands for a round
}

// measureDistance returns the profile's distance, and notes which seats are within 1%.
func (t *Tracker) measureDistance(now *engine.Status) float64 {
	if len(t.yardsticks) == 0 {
		return math.NaN()
	}
	_, t.scratch = nearest(t.yardsticks, t.scratch, t.profile)
	for m := range t.seats {
		seat := &t.seats[m]
		switch near := t.scratch.seat(m) < 0.01; {
		case !near:
			seat.nearSince = Never
		case seat.nearSince != Never:
		case seat.fitted:
			seat.nearSince = now.Tick
		default:
			seat.nearSince = now.Seats[m].Since
		}
	}
	return t.scratch.distance()
}

// actionGaps is each seat's mean squared gap to the twin path, over the sampled ticks.
func actionGaps(spec *game.Spec, window *engine.Window) []float64 {
	if len(window.TwinSamples) == 0 {
		return nil
	}
	z := spec.Layout()
	gaps := make([]float64, len(spec.Players))
	for m, player := range spec.Players {
		for row := z.Action(m, 0); row < len(window.Samples); row += z.Size() {
			for i := row; i < row+player.Actions; i++ {
				gap := window.Samples[i] - window.TwinSamples[i]
				gaps[m] += gap * gap
			}
		}
		gaps[m] /= float64(len(window.Samples) / z.Size())
	}
	return gaps
}
