package report

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/oligo-sim/oligo/framework/internal/stats"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

const bands = "Bands are 95% intervals of the mean over the replications that finished."

// label is a variant's entry in a legend. The only variant of a run needs none.
func label(variants []*stats.Variant, i int) string {
	if variants[i].Plain() {
		return ""
	}
	return variants[i].Name
}

// errorChart draws the error in gains or offsets, with the slope that theory predicts.
func errorChart(variants []*stats.Variant, part int) *chart {
	name := stats.Parts[part]
	c := &chart{
		name: "error-" + name, title: "Error in " + name + "s",
		x: axis{label: "tick", log: true}, y: axis{label: "mean relative error", log: true},
		caption: "The largest error over the seats at each update, against the nearest equilibrium.", intervals: bands,
	}
	absolute := func(v *stats.Variant) bool { return v.Figure(name+".absolute") == 1 }
	mixed := false
	if slices.ContainsFunc(variants, absolute) {
		c.y.label = "mean absolute error"
		if mixed = slices.ContainsFunc(variants, func(v *stats.Variant) bool { return v.Figure(name+".absolute") == 0 }); mixed {
			c.y.label = "mean error, relative unless marked"
		}
	}
	for i, v := range variants {
		text := label(variants, i)
		if mixed && absolute(v) {
			text += " (absolute)"
		}
		c.add(text, series{colour: palette[i], points: v.Curves.Errors[part]})
	}
	for _, v := range variants {
		curve, exponent := v.Curves.Errors[part], v.Figure("predicted_theta1")
		text := "predicted slope −" + stats.Digits(exponent, 2)
		// Among many curves, one line of each slope is enough.
		if len(curve) < 3 || !(exponent > 0) || len(variants) > 3 && c.lists(text) {
			continue
		}
		// Only the slope is predicted, so the line goes through the curve's end.
		end := curve[len(curve)-1]
		start := max(curve[1].Tick, end.Tick/1e4)
		c.add(text, series{colour: ink, style: dashed, points: []stats.Point{
			exactly(start, end.Mean*math.Pow(end.Tick/start, exponent)), exactly(end.Tick, end.Mean),
		}})
	}
	return c
}

// windowChart overlays a series by window, on logarithmic axes.
func windowChart(variants []*stats.Variant, name, title, unit, caption string) *chart {
	c := &chart{name: name, title: title, caption: caption, intervals: bands, x: axis{label: "tick", log: true}, y: axis{label: unit, log: true}}
	for i, v := range variants {
		text := label(variants, i)
		if name == stats.Distance && v.Fitted() {
			text = strings.TrimSpace(text + " (fitted)")
		}
		c.add(text, series{colour: palette[i], points: v.Curves.Windows[name]})
	}
	return c
}

func distanceChart(variants []*stats.Variant) *chart {
	return windowChart(variants, stats.Distance, "Distance to the nearest equilibrium", "mean distance",
		"The gap in policies relative to the equilibrium's own size, in the seat where it is largest.")
}

func trajectoryChart(variants []*stats.Variant) *chart {
	return windowChart(variants, stats.Trajectory, "Error in actions along the path", "mean squared gap",
		"The gap to the equilibrium path under the same shocks, in the seat where it is largest.")
}

// metricChart draws a metric's bias in the variants that have an equilibrium to
// measure it against, or its level in the others.
func metricChart(variants []*stats.Variant, metric string, bias bool) *chart {
	c := &chart{
		name: "level-" + metric, title: "Mean " + metric, x: axis{label: "tick", log: true}, y: axis{label: "mean per tick"},
		caption: "By window, without the first few, whose large values would flatten the rest.", intervals: bands,
	}
	if bias {
		c.name, c.title, c.y = "bias-"+metric, "Bias in "+metric, axis{label: "mean less the equilibrium's", zero: true}
	}
	for i, v := range variants {
		if v.Has("bias."+metric) == bias {
			c.add(label(variants, i), series{colour: palette[i], points: afterStart(v, metric)})
		}
	}
	return c
}

// afterStart leaves out the windows before the span that biases are averaged over.
func afterStart(v *stats.Variant, metric string) []stats.Point {
	curve := v.Curves.Windows[metric]
	return curve[max(0, slices.IndexFunc(curve, func(p stats.Point) bool { return p.Tick >= v.Figure("span.first_tick") })):]
}

// pathChart draws one part of some seats' policies through one replication. A cycle is
// clear only close up, so it gets its last updates alone.
func pathChart(v *stats.Variant, part int, seats ...int) *chart {
	const closeUp = 30
	path, name := v.Curves.Path, stats.Parts[part]
	c := &chart{
		name: "path-" + name, title: "Path of the " + name + "s", x: axis{label: "update", whole: true}, y: axis{label: name},
		caption: fmt.Sprintf("Replication %d, the first that ended as %s, which was commonest among those that finished.", path.Replication, path.Outcome),
	}
	if !v.Plain() {
		c.title += ", " + v.Name
	}
	if v.Spec.States > 1 || slices.ContainsFunc(v.Spec.Seats, func(s store.Seat) bool { return s.Actions > 1 }) {
		c.y.label = "first entry of the " + name
	}
	if len(v.Spec.Seats) > len(path.Seats) {
		c.caption += fmt.Sprintf(" The first %d of %d seats.", len(path.Seats), len(v.Spec.Seats))
	}
	first, last := 0.0, 0.0
	for _, seat := range path.Seats {
		last = max(last, seat.Updates[len(seat.Updates)-1])
	}
	if last == 0 {
		return c
	}
	if path.Outcome == store.Oscillatory && last <= float64(v.Spec.Updates+closeUp) {
		first = max(0, last-closeUp)
	}
	for _, m := range seats {
		seat := path.Seats[m]
		var points []stats.Point
		for i, k := range seat.Updates {
			if k >= first {
				points = append(points, exactly(k, seat.Values[part][i]))
			}
		}
		if len(seat.Updates) == 1 {
			points = level(first, last, seat.Values[part][0])
		}
		c.add("seat "+strconv.Itoa(m+1), series{colour: palette[m], points: points})
	}
	for _, m := range seats {
		if target := path.Seats[m].Target[part]; defined(target) {
			c.add("equilibrium", series{colour: ink, style: dashed, points: level(first, last, target)})
		}
	}
	return c
}

func level(from, to, y float64) []stats.Point {
	return []stats.Point{exactly(from, y), exactly(to, y)}
}

// outcomeChart stacks the shares of each variant's outcomes.
func outcomeChart(view stats.View) *chart {
	c := &chart{name: "outcomes", title: "How the replications ended", x: axis{label: "share of replications, %"}, caption: "Every replication counts here.", rows: true}
	type kind struct {
		label, figure string
		colour        color.NRGBA
	}
	kinds := []kind{{store.Converged, store.Converged, palette[0]}}
	most := 0
	for _, v := range view {
		most = max(most, len(v.Solution.Equilibria))
	}
	if colours := []color.NRGBA{palette[0], palette[5], palette[2]}; most > 1 && most <= len(colours) {
		kinds = nil
		for e := range most {
			kinds = append(kinds, kind{fmt.Sprintf("equilibrium %d", e+1), fmt.Sprintf("converged.%d", e+1), colours[e]})
		}
	}
	for i, colour := range []color.NRGBA{palette[4], {0xC4, 0xC4, 0xC4, 255}, palette[3], ink} {
		kinds = append(kinds, kind{stats.Outcomes[i+1], stats.Outcomes[i+1], colour})
	}
	lefts := make([]float64, len(view))
	for _, k := range kinds {
		before := len(c.tiles)
		for i, v := range view {
			row := float64(len(view) - 1 - i)
			if share := v.Figure("percent." + k.figure); share > 0 {
				c.tiles = append(c.tiles, tile{lefts[i], lefts[i] + share, row - 0.4, row + 0.4, k.colour, stats.Percent(share)})
				lefts[i] += share
			}
		}
		if len(c.tiles) > before {
			c.legend = append(c.legend, entry{k.label, k.colour, filled})
		}
	}
	for i := range slices.Backward(view) {
		c.y.names = append(c.y.names, label(view, i))
	}
	return c
}
