package stats

import (
	"math"
	"slices"
	"strconv"

	"github.com/oligo-sim/oligo/framework/internal/engine"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// windowRows is one replication's rows of metrics.csv. Its memory serves one after another.
type windowRows struct {
	// names lists the series in a row: the market's metrics, the distance, then the action gaps.
	names   []string
	columns []int
	metrics int // how many are the market's

	windows []Interval
	values  []float64 // a row a window
}

func newWindowRows(t *store.Table, spec *store.Variant) *windowRows {
	w := &windowRows{metrics: len(spec.Metrics)}
	w.names = append(slices.Clone(spec.Metrics), Distance.String())
	for m := range spec.Seats {
		name := "action_gap_" + strconv.Itoa(m+1)
		if t.Optional(name) >= 0 {
			w.names = append(w.names, name)
		}
	}
	for _, name := range w.names {
		w.columns = append(w.columns, t.Column(name))
	}
	return w
}

func (w *windowRows) read(c *store.Cursor, r run) {
	w.windows = w.windows[:0]
	w.values = w.values[:0]
	firstColumn := c.Column("first_tick")
	ticksColumn := c.Column("ticks")
	var end, due int64 // where the last window ended, and where it would have if complete
	for ; c.In(r.variant, r.replication); c.Next() {
		first := c.Whole(firstColumn)
		ticks := c.Whole(ticksColumn)
		if first != end || first != due || ticks < 1 || ticks > engine.WindowTicks(first) {
			c.Failf("a window of %d ticks from tick %d cannot follow one that ends at tick %d", ticks, first, end)
		}
		end = first + ticks
		due = first + engine.WindowTicks(first)
		w.windows = append(w.windows, Interval{first, end})
		for _, column := range w.columns {
			w.values = append(w.values, c.Number(column))
		}
	}
	if r.finished() && end != r.ticks {
		c.Failf("the windows of replication %d of %q end at tick %d, where %s has %d",
			r.replication, r.variant, end, store.Outcomes, r.ticks)
	}
}

func (w *windowRows) row(k int) []float64 {
	return w.values[k*len(w.columns) : (k+1)*len(w.columns)]
}

func (w *windowRows) distance(k int) float64 { return w.row(k)[w.metrics] }

// largestGap is NaN in a market that has no action gaps.
func (w *windowRows) largestGap(k int) float64 {
	gaps := w.row(k)[w.metrics+1:]
	if len(gaps) == 0 {
		return math.NaN()
	}
	return slices.Max(gaps)
}

// completeWindows lists the windows that are complete by a tick.
func completeWindows(horizon int64) []Interval {
	var windows []Interval
	for first := int64(0); engine.WindowTicks(first) <= horizon-first; first += engine.WindowTicks(first) {
		windows = append(windows, Interval{first, first + engine.WindowTicks(first)})
	}
	return windows
}
