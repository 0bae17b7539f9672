package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/oligo-sim/oligo/framework/internal/stats"
)

const bands = "Bands are 95% intervals of the mean over the replications that finished."

func convergenceSection(s *stats.Summary, vs view) section {
	drawn := view(s.Drawn())
	return section{
		ID: "convergence", Title: "Convergence",
		charts: []*chart{drawn.errorChart(stats.Gain), drawn.errorChart(stats.Offset), drawn.distanceChart(), drawn.trajectoryChart()},
		Tables: []table{vs.errors(), vs.trajectories()},
	}
}

// oscillates says that some replication does, so that the mean error has no rate.
func oscillates(v *stats.Variant) bool { return v.Counts[stats.Oscillatory] > 0 }

// errors lists the fit of the errors in gains and in offsets.
func (vs view) errors() table {
	t := table{
		Title: "Mean error", Labels: 2,
		Head: []string{"variant", "error in", "θ₀", "θ₁", "last error", "ticks to 1%", "speed-up"},
		Note: fmt.Sprintf("The error is the largest over the seats, relative to the replication's nearest equilibrium, or absolute "+
			"where the equilibrium's value is 0. The fit takes the last %d updates, and is not shown where runs oscillate. "+
			"Ticks to 1%% are those from which the mean error stays below that.", stats.FitUpdates),
	}
	for _, v := range vs {
		for _, part := range stats.Parts {
			if v.Errors[part] != nil {
				t.add(errorRow(v, part)...)
			}
		}
		if e := v.Errors[stats.Gain]; e != nil && e.Theta1.Defined() && !oscillates(v) {
			t.Title = "Mean error ≈ θ₀·t^−θ₁"
		}
	}
	t = vs.tidy(t)
	if slices.Contains(t.Head, "speed-up") {
		t.Note += " The speed-up is the baseline's ticks over the variant's, and has no interval."
	}
	return t
}

func errorRow(v *stats.Variant, part stats.Part) []string {
	e := v.Errors[part]
	label := part.String()
	if e.Absolute {
		label += " (absolute)"
	}
	theta0, theta1 := digits(e.Theta0.Mean, 3), plusMinus(e.Theta1)
	if oscillates(v) {
		theta0, theta1 = none, none
	}
	speedup := none
	if e.Speedup.Defined() && v.Spec.Group != "" {
		speedup = cited(e.Speedup, digits(e.Speedup.Mean, 2)+"×")
	}
	return []string{
		v.Name, label, cited(e.Theta0, theta0), cited(e.Theta1, theta1), digitsCell(e.Last, 3),
		cited(e.TicksToOnePercent, ticksUntil(e.TicksToOnePercent.Mean)), speedup,
	}
}

// trajectories lists the trajectory errors of a nonlinear market.
func (vs view) trajectories() table {
	t := table{
		Title: "Squared gap to the equilibrium path, in the last window", Labels: 1, Head: []string{"variant", "trajectory_error"},
		Note: "The mean squared gap in actions to the equilibrium path under the same shocks, in the seat where it is largest.",
	}
	for _, v := range vs {
		t.add(v.Name, estimateCell(v.Trajectory.Last))
	}
	return vs.tidy(t)
}

// errorChart draws the error in gains or offsets, with the slope that theory predicts.
func (vs view) errorChart(part stats.Part) *chart {
	c := vs.logChart("error-"+part.String(), "Error in "+part.String()+"s", "mean relative error",
		"The largest error over the seats at each update, against the nearest equilibrium.")
	measured := vs.where(func(v *stats.Variant) bool { return v.Errors[part] != nil })
	absolute := measured.where(func(v *stats.Variant) bool { return v.Errors[part].Absolute })
	mixed := len(absolute) > 0 && len(absolute) < len(measured)
	if mixed {
		c.y.label = "mean error, relative unless marked"
	} else if len(absolute) > 0 {
		c.y.label = "mean absolute error"
	}
	for _, v := range measured {
		label := legendName(v)
		if mixed && v.Errors[part].Absolute {
			label += " (absolute)"
		}
		c.add(label, series{colour: palette[slices.Index(vs, v)], points: v.Errors[part].Curve})
	}
	for _, v := range measured {
		curve := v.Errors[part].Curve
		rate := v.PredictedRate.Mean
		label := "predicted slope −" + digits(rate, 2)
		// Among many curves, one line of each slope is enough.
		repeated := len(vs) > 3 && c.lists(label)
		if len(curve) >= 3 && rate > 0 && !repeated && len(v.Changes) == 0 {
			c.add(label, series{colour: ink, style: dashed, points: slopeLine(curve, rate)})
		}
	}
	return c
}

// slopeLine goes through the curve's end, since only the slope is predicted.
func slopeLine(curve []stats.Point, rate float64) []stats.Point {
	end := curve[len(curve)-1]
	start := max(curve[1].X, end.X/1e4)
	return []stats.Point{point(start, end.Mean*math.Pow(end.X/start, rate)), point(end.X, end.Mean)}
}

// logChart is an empty chart of something against the tick, on logarithmic axes.
func (vs view) logChart(name, title, unit, caption string) *chart {
	return vs.markEvents(&chart{
		name: name, title: title, caption: caption, intervals: bands,
		x: axis{label: "tick", log: true}, y: axis{label: unit, log: true},
	})
}

func (vs view) distanceChart() *chart {
	c := vs.logChart("distance", "Distance to the nearest equilibrium", "mean distance",
		"The gap in policies relative to the equilibrium's own size, in the seat where it is largest.")
	for i, v := range vs {
		label := strings.TrimSpace(marked(legendName(v), v.Scores))
		c.add(label, series{colour: palette[i], points: v.Distance.Curve})
	}
	return c
}

func (vs view) trajectoryChart() *chart {
	c := vs.logChart("trajectory_error", "Error in actions along the path", "mean squared gap",
		"The gap to the equilibrium path under the same shocks, in the seat where it is largest.")
	for i, v := range vs {
		c.add(legendName(v), series{colour: palette[i], points: v.Trajectory.Curve})
	}
	return c
}
