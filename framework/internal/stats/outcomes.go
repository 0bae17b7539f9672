package stats

import (
	"math"
	"slices"
	"strconv"

	"github.com/oligo-sim/oligo/framework/internal/store"
)

// Outcomes lists the ways in which a replication can end.
var Outcomes = [...]string{store.Converged, store.Oscillatory, store.Unsettled, store.Exploded, store.Failed}

// run is a row of outcomes.csv.
type run struct {
	variant     string // its cell
	replication int64
	outcome     string
	equilibrium int // from 1, or 0
	ticks       int64
}

// finished says that the replication ran to its end. Only those enter a mean.
func (r run) finished() bool { return r.outcome != store.Exploded && r.outcome != store.Failed }

// readRun reads the row at the cursor, which is of the given variant.
func readRun(c *cursor, variant string) run {
	r := run{
		variant: variant, replication: c.replication,
		outcome: Outcomes[c.choice(c.column("outcome"), Outcomes[:]...)], ticks: c.whole(c.column("ticks")),
	}
	if r.outcome == store.Converged {
		r.equilibrium = int(c.whole(c.column("equilibrium")))
	}
	return r
}

// follows checks the number of the replication at the cursor.
func (c *cursor) follows(previous int64, spec *store.Variant) {
	if c.replication <= previous || c.replication > int64(spec.Replications) {
		c.fail("replication %d follows %d, in a variant that has %d", c.replication, previous, spec.Replications)
	}
}

// counted checks, at the end of a variant's rows, that none is missing.
func (c *cursor) counted(runs int, spec *store.Variant) {
	if runs != spec.Joined {
		c.fail("%q has %d replications up to here, where the manifest counts %d", spec.Name, runs, spec.Joined)
	}
}

// tally reads a variant's outcomes ahead of its other rows, since they settle
// which windows all its replications share.
func (v *Variant) tally(c *cursor) {
	var all, leapt, samples, leftOut float64
	var length sample
	var previous int64
	reached := make([]int, len(v.Solution.Equilibria))
	v.outcomesAt, v.horizon = c.here, math.MaxInt64
	for ; c.of(v.cell); c.next() {
		c.follows(previous, v.Spec)
		r := readRun(c, v.cell)
		switch {
		case r.outcome == store.Converged && (r.equilibrium < 1 || r.equilibrium > len(reached)):
			c.fail("it converged to equilibrium %d, and %s has %d", r.equilibrium, store.SolutionsFile, len(reached))
		case r.outcome == store.Converged:
			reached[r.equilibrium-1]++
		case r.outcome == store.Failed && v.Failure == "":
			v.Failure = "replication " + strconv.FormatInt(r.replication, 10) + ": " + string(c.row[c.column("detail")])
		}
		if r.finished() {
			v.horizon = min(v.horizon, r.ticks)
			length.add(float64(r.ticks))
			samples += float64(c.whole(c.column("samples")))
			leftOut += float64(c.whole(c.column("samples_left_out")))
		}
		all, leapt = all+float64(r.ticks), leapt+float64(c.whole(c.column("leapt")))
		previous = r.replication
		v.Counts[r.outcome]++
		v.Runs++
	}
	c.counted(v.Runs, v.Spec)
	if length.n == 0 {
		v.horizon = 0
	}
	v.ticks, v.leapt = all, leapt
	v.set("replications", float64(v.Runs))
	v.set("ticks", length.estimate().Mean)
	v.set("leapt_percent", 100*leapt/all)
	v.set("samples_left_out_percent", 100*leftOut/samples)
	for _, outcome := range Outcomes {
		v.setEstimate("percent."+outcome, share(v.Counts[outcome], v.Runs))
	}
	for e, count := range reached {
		v.setEstimate("percent.converged."+strconv.Itoa(e+1), share(count, v.Runs))
	}
}

// Lost counts the replications that exploded or failed.
func (v *Variant) Lost() int { return v.Counts[store.Exploded] + v.Counts[store.Failed] }

// typical is the commonest outcome of the replications that finished.
func (v *Variant) typical() string {
	return slices.MaxFunc(Outcomes[:3], func(a, b string) int { return v.Counts[a] - v.Counts[b] })
}
