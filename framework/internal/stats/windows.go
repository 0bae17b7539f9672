package stats

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/oligo-sim/oligo/framework/internal/engine"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// The series that are not a market's metrics.
const (
	Distance   = "distance"
	Trajectory = "trajectory_error"
)

// The span that biases are averaged over ends at spanEnd, or where the shortest
// replication does, and starts at a twentieth of that.
const (
	spanEnd   = 1_000_000
	spanRatio = 20
)

// windows is one replication's rows of metrics.csv. Its memory serves one after another.
type windows struct {
	columns []int
	ends    []int64   // the tick after each window
	values  []float64 // a row a window, an entry a column
}

func newWindows(t *table, names []string) *windows {
	w := &windows{}
	for _, name := range names {
		w.columns = append(w.columns, t.column(name))
	}
	return w
}

func (w *windows) read(c *cursor, r run) {
	w.ends, w.values = w.ends[:0], w.values[:0]
	firstTick, length := c.column("first_tick"), c.column("ticks")
	var end, due int64
	for ; c.in(r); c.next() {
		first, ticks := c.whole(firstTick), c.whole(length)
		if first != end || first != due || ticks < 1 || ticks > engine.WindowTicks(first) {
			c.fail("a window of %d ticks from tick %d cannot follow one that ends at tick %d", ticks, first, end)
		}
		end, due = first+ticks, first+engine.WindowTicks(first)
		w.ends = append(w.ends, end)
		for _, column := range w.columns {
			w.values = append(w.values, c.number(column))
		}
	}
	if r.finished() && end != r.ticks {
		c.fail("the windows of replication %d of %q end at tick %d, where %s has %d", r.replication, r.variant, end, store.Outcomes, r.ticks)
	}
}

func (w *windows) row(k int) []float64 { return w.values[k*len(w.columns) : (k+1)*len(w.columns)] }

func (w *windows) start(k int) int64 {
	if k == 0 {
		return 0
	}
	return w.ends[k-1]
}

// edges lists the bounds of the windows that are complete by a tick, starting with 0.
func edges(horizon int64) []int64 {
	bounds := []int64{0}
	for at := int64(0); engine.WindowTicks(at) <= horizon-at; {
		at += engine.WindowTicks(at)
		bounds = append(bounds, at)
	}
	return bounds
}

// series lists a variant's columns of metrics.csv: the market's, distance, then the action gaps.
func (v *Variant) series(t *table) []string {
	names := append(slices.Clone(v.Spec.Metrics), Distance)
	for m := range v.Spec.Seats {
		name := "action_gap_" + strconv.Itoa(m+1)
		if _, ok := t.columns[name]; ok {
			names = append(names, name)
		}
	}
	return names
}

// isShare says that a metric is the share of sampled ticks at which something is negative.
func isShare(metric string) bool { return strings.HasPrefix(metric, "negative_") }

// welfare gathers the market's metrics, the distance and the trajectory error.
type welfare struct {
	*Variant
	edges    []int64
	from, to int64
	gauges   []gauge
}

// gauge follows one series.
type gauge struct {
	name string
	// reference holds each equilibrium's value, or nothing unless all have one.
	reference               []float64
	mean, bias, last, share sample
	byWindow                []sample // of the bias if there is a reference; only where curves are kept
}

func newWelfare(v *Variant) *welfare {
	w := &welfare{Variant: v, edges: edges(v.horizon), to: min(v.horizon, spanEnd)}
	w.from = w.to / spanRatio
	for i, name := range append(slices.Clone(v.Spec.Metrics), Distance, Trajectory) {
		g := gauge{name: name}
		for _, profile := range v.Solution.Equilibria {
			if value, ok := profile.Metrics[name]; ok && value.Defined() && i < len(v.Spec.Metrics) {
				g.reference = append(g.reference, float64(value))
			}
		}
		if len(g.reference) < len(v.Solution.Equilibria) {
			g.reference = nil
		}
		if v.Curves != nil {
			g.byWindow = make([]sample, len(w.edges)-1)
		}
		w.gauges = append(w.gauges, g)
	}
	return w
}

// value is gauge i's value in a row. The last gauge is the largest of the action gaps.
func (w *welfare) value(row []float64, i int) float64 {
	switch {
	case i < len(w.gauges)-1:
		return row[i]
	case i < len(row):
		return slices.Max(row[i:])
	}
	return math.NaN()
}

func (w *welfare) add(rows *windows, equilibrium int) {
	for i := range w.gauges {
		g, reference := &w.gauges[i], 0.0
		if g.reference != nil {
			reference = g.reference[equilibrium]
		}
		var span, plain weighted
		for k, end := range rows.ends {
			x := w.value(rows.row(k), i)
			span.add(x, float64(max(0, min(end, w.to)-max(rows.start(k), w.from))))
			plain.add(x, 1)
			if k < len(g.byWindow) {
				g.byWindow[k].add(x - reference)
			}
			if k == len(w.edges)-2 {
				g.last.add(x)
			}
		}
		g.mean.add(span.mean())
		g.bias.add(span.mean() - reference)
		g.share.add(plain.mean())
	}
}

func (w *welfare) finish() {
	w.set("span.first_tick", float64(w.from))
	w.set("span.ticks", float64(w.to-w.from))
	for i, g := range w.gauges {
		switch {
		case i >= len(w.Spec.Metrics):
			w.setEstimate(g.name, g.last.estimate())
		case isShare(g.name):
			w.set("percent."+g.name, 100*g.share.estimate().Mean)
			continue
		default:
			w.setEstimate("mean."+g.name, g.mean.estimate())
			w.setEstimate("last."+g.name, g.last.estimate())
			if g.reference != nil {
				w.setEstimate("bias."+g.name, g.bias.estimate())
			}
		}
		for k, s := range g.byWindow {
			// The distance is taken at a window's end, and the others over all of it.
			tick := (float64(w.edges[k]) + float64(w.edges[k+1])) / 2
			if g.name == Distance {
				tick = float64(w.edges[k+1])
			}
			if s.n > 0 {
				w.Curves.Windows[g.name] = append(w.Curves.Windows[g.name], Point{tick, s.estimate()})
			}
		}
	}
}
