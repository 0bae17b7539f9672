package stats

import (
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/internal/store"
)

// Outcome is a way in which a replication can end.
type Outcome int

// The outcomes. Those before Exploded ran to their end.
const (
	Converged Outcome = iota
	Oscillatory
	Unsettled
	Exploded
	Failed
)

// Outcomes lists them all.
var Outcomes = [...]Outcome{Converged, Oscillatory, Unsettled, Exploded, Failed}

var outcomeNames = []string{store.Converged, store.Oscillatory, store.Unsettled, store.Exploded, store.Failed}

func (o Outcome) String() string { return outcomeNames[o] }

// Tally sums up a variant's rows of outcomes.csv.
type Tally struct {
	// Runs counts the replications in the folder, and Counts those with each outcome.
	Runs    int
	Counts  [len(Outcomes)]int
	Percent [len(Outcomes)]Statistic
	// PercentReaching is that of the replications that converged to each equilibrium.
	PercentReaching []Statistic
	// FirstFailure is nil if no replication failed.
	FirstFailure *Failure

	// TotalTicks and LeaptTicks count all replications, and the rest those that finished.
	TotalTicks, LeaptTicks float64
	MeanTicks              float64
	Shortest               int64
	// PercentLeftOut is that of the sampled ticks at which some metric was undefined.
	PercentLeftOut float64
}

// Failure says why a replication failed.
type Failure struct {
	Replication int64
	Detail      string
}

// Lost counts the replications that exploded or failed.
func (t *Tally) Lost() int { return t.Counts[Exploded] + t.Counts[Failed] }

// commonest is the commonest outcome of the replications that finished.
func (t *Tally) commonest() Outcome {
	return slices.MaxFunc(Outcomes[:Exploded], func(a, b Outcome) int { return t.Counts[a] - t.Counts[b] })
}

// run is a row of outcomes.csv.
type run struct {
	variant     string
	replication int64
	outcome     Outcome
	equilibrium int // from 1, or 0
	ticks       int64
}

func (r run) finished() bool { return r.outcome < Exploded }

// outcomeCursor is a cursor in outcomes.csv, with the positions of its columns.
type outcomeCursor struct {
	*store.Cursor
	outcome, equilibrium, ticks, detail, leapt, samples, leftOut int
}

func newOutcomeCursor(c *store.Cursor) *outcomeCursor {
	return &outcomeCursor{
		Cursor:      c,
		outcome:     c.Column("outcome"),
		equilibrium: c.Column("equilibrium"),
		ticks:       c.Column("ticks"),
		detail:      c.Column("detail"),
		leapt:       c.Column("leapt"),
		samples:     c.Column("samples"),
		leftOut:     c.Column("samples_left_out"),
	}
}

// run reads the row at the cursor, which is of the given variant.
func (c *outcomeCursor) run(variant string) run {
	r := run{variant: variant, replication: c.Replication}
	r.outcome = Outcome(c.Choice(c.outcome, outcomeNames...))
	r.ticks = c.Whole(c.ticks)
	if r.outcome == Converged {
		r.equilibrium = int(c.Whole(c.equilibrium))
	}
	return r
}

// each visits a variant's rows, and checks that they are in order and that none is missing.
func (c *outcomeCursor) each(spec *store.Variant, visit func(run)) {
	var previous int64
	runs := 0
	for ; c.Of(spec.Name); c.Next() {
		if c.Replication <= previous || c.Replication > int64(spec.Replications) {
			c.Failf("replication %d follows %d, in a variant that has %d", c.Replication, previous, spec.Replications)
		}
		previous = c.Replication
		runs++
		visit(c.run(spec.Name))
	}
	if runs != spec.Joined {
		c.Failf("%q has %d replications up to here, where the manifest counts %d", spec.Name, runs, spec.Joined)
	}
}

// tally reads a variant's outcomes ahead of its other rows, since they settle
// which windows all its replications share.
func (v *Variant) tally(c *outcomeCursor) {
	var samples, leftOut float64
	var length sample
	reached := make([]int, len(v.Equilibria))
	v.outcomesAt = c.Mark()
	v.Shortest = math.MaxInt64
	c.each(v.Spec, func(r run) {
		switch {
		case r.outcome == Converged && (r.equilibrium < 1 || r.equilibrium > len(reached)):
			c.Failf("it converged to equilibrium %d, and %s has %d", r.equilibrium, store.SolutionsFile, len(reached))
		case r.outcome == Converged:
			reached[r.equilibrium-1]++
		case r.outcome == Failed && v.FirstFailure == nil:
			v.FirstFailure = &Failure{r.replication, string(c.Cell(c.detail))}
		}
		if r.finished() {
			v.Shortest = min(v.Shortest, r.ticks)
			length.add(float64(r.ticks))
			samples += float64(c.Whole(c.samples))
			leftOut += float64(c.Whole(c.leftOut))
		}
		v.TotalTicks += float64(r.ticks)
		v.LeaptTicks += float64(c.Whole(c.leapt))
		v.Counts[r.outcome]++
		v.Runs++
	})
	if length.n == 0 {
		v.Shortest = 0
	}
	v.MeanTicks = length.estimate().Mean
	v.PercentLeftOut = 100 * leftOut / samples
	for outcome, count := range v.Counts {
		v.Percent[outcome] = percentage(count, v.Runs)
	}
	for _, count := range reached {
		v.PercentReaching = append(v.PercentReaching, percentage(count, v.Runs))
	}
}
