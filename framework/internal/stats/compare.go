package stats

import (
	"io"
	"slices"

	"github.com/oligo-sim/oligo/framework/internal/store"
)

// comparison pairs a variant's replications with its baseline's. It reads the
// baseline's rows again in step, so that it stores none.
type comparison struct {
	base              *Variant
	outcomes, metrics *cursor
	rows              *windows
	edges             []int64 // of the complete windows that both share
	runs              int     // the replications that either has
	gaps              []gap
}

// gap is the difference in one metric, over all the shared windows and over the last.
type gap struct {
	name        string
	column      int // in the variant's rows
	optional    bool
	whole, last sample
}

func newComparison(v *Variant, names []string, outcomes, metrics *table) *comparison {
	base := v.baseline
	c := &comparison{
		base: base, outcomes: outcomes.at(base.outcomesAt), metrics: metrics.at(base.metricsAt),
		edges: edges(min(v.horizon, base.horizon)), runs: base.Runs,
	}
	var shared []string
	theirs := base.series(metrics)
	for i, name := range names {
		if slices.Contains(theirs, name) {
			shared = append(shared, name)
			c.gaps = append(c.gaps, gap{name: name, column: i, optional: i >= len(v.Spec.Metrics)})
		}
	}
	c.rows = newWindows(metrics, shared)
	return c
}

// partner moves to the baseline's replication of the same number, if there is one.
func (c *comparison) partner(r run) (theirs run, found bool) {
	for ; c.outcomes.of(c.base.cell) && c.outcomes.replication <= r.replication; c.outcomes.next() {
		theirs = readRun(c.outcomes, c.base.cell)
		c.rows.read(c.metrics, theirs)
	}
	return theirs, theirs.replication == r.replication
}

func (c *comparison) add(r run, rows *windows) {
	count := len(c.edges) - 1
	theirs, found := c.partner(r)
	if !found {
		c.runs++
		return
	}
	if !r.finished() || !theirs.finished() || count == 0 || c.metrics.err != nil {
		return
	}
	for i := range c.gaps {
		g := &c.gaps[i]
		var whole weighted
		var difference float64
		for k := range count {
			difference = rows.row(k)[g.column] - c.rows.row(k)[i]
			whole.add(difference, float64(c.edges[k+1]-c.edges[k]))
		}
		g.whole.add(whole.mean())
		g.last.add(difference)
	}
}

// difference is a row of comparisons.csv.
type difference struct {
	metric       string
	first, ticks int64
	excluded     int
	Estimate
}

func (c *comparison) finish(v *Variant) {
	end, lastStart := c.edges[len(c.edges)-1], c.edges[max(0, len(c.edges)-2)]
	pairs := 0
	for _, g := range c.gaps {
		if g.optional && g.whole.n == 0 {
			continue
		}
		whole, last := g.whole.estimate(), g.last.estimate()
		v.differences = append(v.differences,
			difference{g.name, 0, end, c.runs - whole.N, whole}, difference{g.name, lastStart, end - lastStart, c.runs - last.N, last})
		v.setEstimate("difference."+g.name, whole)
		v.setEstimate("last_difference."+g.name, last)
		pairs = max(pairs, whole.N)
	}
	v.set("pairs", float64(pairs))
	v.set("excluded", float64(c.runs-pairs))
	for _, part := range Parts {
		if name := part + ".ticks_to_1_percent"; v.Has(name) {
			v.set(part+".speedup", c.base.Figure(name)/v.Figure(name))
		}
	}
}

func (s *Summary) writeComparisons(w io.Writer) error {
	row := []byte("variant,baseline,metric,first_tick,ticks,pairs,excluded,difference,low,high\n")
	for _, v := range s.Variants {
		for _, d := range v.differences {
			row = append(row, store.Text(v.Name)+","+store.Text(v.Spec.Baseline)+","+store.Text(d.metric)...)
			for _, n := range []int64{d.first, d.ticks, int64(d.N), int64(d.excluded)} {
				row = store.AppendInt(row, n)
			}
			row = append(d.appendTo(row), '\n')
		}
		if _, err := w.Write(row); err != nil {
			return err
		}
		row = row[:0]
	}
	return nil
}

// appendTo appends the cells for the mean and the interval.
func (e Estimate) appendTo(row []byte) []byte {
	return store.AppendNumber(store.AppendNumber(store.AppendNumber(row, e.Mean), e.Low), e.High)
}
