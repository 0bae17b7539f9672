package stats

import (
	"slices"

	"github.com/oligo-sim/oligo/framework/internal/store"
)

// Comparison holds the differences between a variant and its baseline, paired by replication.
type Comparison struct {
	// Shared is the ticks that all finished replications of both played, and Last their last window.
	Shared, Last Interval
	// Runs counts the replications that either has, and Pairs those that enter a mean.
	Runs, Pairs int
	Differences []*Difference
}

// Difference is that in a column of metrics.csv, over the shared ticks and in the last window.
type Difference struct {
	Name         string
	Shared, Last Statistic
}

// Of is the difference in a series, or one that is undefined. The comparison may be nil.
func (c *Comparison) Of(name string) *Difference {
	if c != nil {
		for _, d := range c.Differences {
			if d.Name == name {
				return d
			}
		}
	}
	return &Difference{name, Undefined, Undefined}
}

// pairing gathers a [Comparison]. It reads the baseline's rows again in step, so that it stores none.
type pairing struct {
	variant      *Variant
	outcomes     *outcomeCursor
	metrics      *store.Cursor
	ours, theirs *windowRows
	windows      []Interval
	runs         int
	differences  []differenceSamples
}

type differenceSamples struct {
	ours, theirs int // the series' places in a row
	shared, last sample
}

func newPairing(v *Variant, ours *windowRows, c cursors) *pairing {
	base := v.Baseline
	p := &pairing{
		variant:  v,
		outcomes: newOutcomeCursor(c.outcomes.At(base.outcomesAt)),
		metrics:  c.metrics.At(base.metricsAt),
		ours:     ours,
		theirs:   newWindowRows(c.metrics.Table, base.Spec),
		windows:  completeWindows(min(v.Shortest, base.Shortest)),
		runs:     base.Runs,
	}
	for i, name := range ours.names {
		if j := slices.Index(p.theirs.names, name); j >= 0 {
			p.differences = append(p.differences, differenceSamples{ours: i, theirs: j})
		}
	}
	return p
}

// partner moves to the baseline's replication of the same number, if there is one.
func (p *pairing) partner(r run) (theirs run, found bool) {
	base := p.variant.Baseline.Name
	for ; p.outcomes.Of(base) && p.outcomes.Replication <= r.replication; p.outcomes.Next() {
		theirs = p.outcomes.run(base)
		p.theirs.read(p.metrics, theirs)
	}
	return theirs, theirs.replication == r.replication
}

func (p *pairing) add(reader *store.Reader, r run) {
	theirs, found := p.partner(r)
	if !found {
		p.runs++
		return
	}
	if !r.finished() || !theirs.finished() || len(p.windows) == 0 || reader.Err() != nil {
		return
	}
	for i := range p.differences {
		d := &p.differences[i]
		var shared weighted
		var difference float64
		for k, window := range p.windows {
			difference = p.ours.row(k)[d.ours] - p.theirs.row(k)[d.theirs]
			shared.add(difference, float64(window.Ticks()))
		}
		d.shared.add(shared.mean())
		d.last.add(difference)
	}
}

func (p *pairing) finish() *Comparison {
	c := &Comparison{Runs: p.runs}
	if len(p.windows) > 0 {
		c.Last = p.windows[len(p.windows)-1]
		c.Shared = Interval{0, c.Last.To}
	}
	for _, d := range p.differences {
		// The market's metrics are listed even where they have no value.
		if d.ours < p.ours.metrics || d.shared.n > 0 {
			c.Differences = append(c.Differences, &Difference{p.ours.names[d.ours], d.shared.estimate(), d.last.estimate()})
			c.Pairs = max(c.Pairs, d.shared.n)
		}
	}
	for part, ours := range p.variant.Errors {
		if theirs := p.variant.Baseline.Errors[part]; ours != nil && theirs != nil {
			ours.Speedup = exactly(theirs.TicksToOnePercent.Mean / ours.TicksToOnePercent.Mean)
		}
	}
	return c
}
