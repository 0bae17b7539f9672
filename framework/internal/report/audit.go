package report

import (
	"fmt"
	"image/color"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/oligo-sim/oligo/framework/internal/stats"
)

// auditRoom is the most variants that have figures of their own.
const auditRoom = 3

func isAudited(v *stats.Variant) bool { return v.Audit != nil }

func auditSection(s *stats.Summary, vs view) section {
	drawn := view(s.Drawn())
	part := section{ID: "audit", Title: "Audit of the last strategies", Tables: []table{vs.audit(), vs.responses()}}
	audited := first(drawn.where(isAudited), auditRoom)
	if len(audited) > 0 {
		part.Text = []string{leftOut(s, len(audited), "Responses and strategies are drawn for")}
	}
	part.charts = []*chart{drawn.indexChart()}
	for _, v := range audited {
		part.charts = append(part.charts, responseChart(v))
	}
	part.charts = append(part.charts, drawn.cycleChart(), drawn.equilibriumChart())
	for _, v := range audited {
		part.charts = append(part.charts, strategyChart(v, 0), strategyChart(v, 1))
	}
	return part
}

// audit has a column for each variant or, if they are many, a row.
func (vs view) audit() table {
	t := table{
		Title: "The last strategies", Labels: 1,
		Head: []string{
			"variant", "audited runs", "final_collusion_index", "its standard deviation", "cycles of length 1", "of length 2", "longer",
			"one-shot equilibrium", "exact equilibrium", "exploitability", "ticks to converge",
		},
		Note: "The last strategies are played from the last state until they cycle. In a one-shot equilibrium no seat gains by a " +
			"single deviation from the cycle. In an exact one, none gains by a deviation of any length. Ticks to converge leave out " +
			"the wait of until_stable, and the runs that it did not end.",
	}
	audited := vs.where(isAudited)
	for _, v := range audited {
		a := v.Audit
		t.add(v.Name, fmt.Sprintf("%d of %d", a.Runs, v.Runs))
		t.extend(estimateCell(v.Scores.Of[stats.FinalCollusionIndex]), digitsCell(a.IndexSD, 3))
		for _, share := range append(a.PercentByCycle[:], a.PercentOneShot, a.PercentExact) {
			t.extend(shareCell(share))
		}
		t.extend(estimateCell(v.Scores.Of[stats.Exploitability]), estimateCell(v.TicksToConverge))
	}
	t = t.tidy()
	if len(audited) == 0 || len(audited) > auditRoom {
		return t
	}
	t = t.transposed()
	t.Head[0] = "statistic"
	if isPlain(audited[0]) {
		t.Head[1] = "measured"
	}
	return t
}

// shareCell gives a share's interval by its ends, since it is not symmetric.
func shareCell(s stats.Statistic) string {
	text := percent(s.Mean)
	if defined(s.Low) {
		text += fmt.Sprintf(" (%.1f to %.1f)", s.Low, s.High)
	}
	return cited(s, text)
}

// responses lists the mean actions at a few steps.
func (vs view) responses() table {
	steps := []int{0, 1, 2, 3, 4, 5, 7, 10}
	t := table{
		Title: "Mean action at each step after a deviation at step 1", Labels: 2, Head: []string{"variant", "step"},
		Note: "Each seat deviates in turn, from each state of the cycle, to its best action for one tick.",
	}
	for _, step := range steps {
		t.Head = append(t.Head, strconv.Itoa(step))
	}
	add := func(v *stats.Variant, who string, curve []stats.Point) {
		t.add(v.Name, who)
		for _, step := range steps {
			value := stats.Undefined
			if step < len(curve) {
				value = curve[step].Statistic
			}
			t.extend(digitsCell(value, 4))
		}
	}
	for _, v := range vs.where(isAudited) {
		add(v, "deviator", v.Audit.Deviator)
		add(v, "rivals", v.Audit.Rivals)
	}
	return vs.tidy(t)
}

func oneShotShare(v *stats.Variant) float64 { return v.Audit.PercentOneShot.Mean }

func exactShare(v *stats.Variant) float64 { return v.Audit.PercentExact.Mean }

func percentRange(values []float64) string {
	ends := []string{percent(slices.Min(values)), percent(slices.Max(values))}
	return strings.Join(slices.Compact(ends), " to ")
}

func auditFinding(all view) string {
	audited := all.where(isAudited)
	if len(audited) == 0 {
		return ""
	}
	text := fmt.Sprintf("The limit cycle is a one-shot equilibrium (no single deviation pays) in %s of the audited replications, "+
		"and an exact one (no deviation of any length pays) in %s.",
		percentRange(audited.values(oneShotShare)), percentRange(audited.values(exactShare)))
	index := rangeText(audited.values(func(v *stats.Variant) float64 { return v.Scores.Of[stats.FinalCollusionIndex].Mean }), 3)
	if index == "" {
		return text
	}
	return "The last strategies have a mean collusion index of " + index + ". " + text
}

// indexChart draws bars for one variant, and their outlines for several.
func (vs view) indexChart() *chart {
	c := &chart{
		name: "index-distribution", title: "Distribution of the final collusion index",
		x: axis{label: "0 at Nash, 1 at the cartel", zero: true}, y: axis{label: "share of replications, %", zero: true},
		caption: fmt.Sprintf("What the last strategies earn on their limit cycle, in bars of %v.", stats.IndexBin),
	}
	for i, v := range vs {
		if !isAudited(v) || len(v.Audit.IndexCounts) == 0 {
			continue
		}
		bins := slices.Sorted(maps.Keys(v.Audit.IndexCounts))
		from := min(0, bins[0])
		to := max(int(1/stats.IndexBin), bins[len(bins)-1]+1)
		outline := []stats.Point{point(float64(from)*stats.IndexBin, 0)}
		for bin := from; bin < to; bin++ {
			share := 100 * float64(v.Audit.IndexCounts[bin]) / float64(v.Audit.Runs)
			outline = append(outline, level(float64(bin)*stats.IndexBin, float64(bin+1)*stats.IndexBin, share)...)
		}
		outline = append(outline, point(float64(to)*stats.IndexBin, 0))
		if len(vs) == 1 { // the band fills the bars
			for k := range outline {
				outline[k].Low, outline[k].High = 0, outline[k].Mean
			}
		}
		c.add(legendName(v), series{colour: palette[i], points: outline})
	}
	return c
}

func (vs view) cycleChart() *chart {
	c := &chart{name: "cycles", title: "Length of the limit cycle", caption: "A cycle of length 1 is a constant action for every seat."}
	colours := []color.NRGBA{palette[0], palette[5], palette[4]}
	var segments []segment
	for i, label := range []string{"1", "2", "longer"} {
		share := func(v *stats.Variant) float64 { return v.Audit.PercentByCycle[i].Mean }
		segments = append(segments, segment{label, colours[i], share})
	}
	return vs.where(isAudited).stack(c, segments)
}

func (vs view) equilibriumChart() *chart {
	c := &chart{
		name: "equilibrium-play", title: "Is the limit cycle an equilibrium?",
		caption: "One-shot: no seat gains by a single deviation. Exact: nor by a longer one.",
	}
	return vs.where(isAudited).stack(c, []segment{
		{"exact", palette[0], exactShare},
		{"one-shot only", palette[5], func(v *stats.Variant) float64 { return oneShotShare(v) - exactShare(v) }},
		{"neither", silver, func(v *stats.Variant) float64 { return 100 - oneShotShare(v) }},
	})
}

func responseChart(v *stats.Variant) *chart {
	c := &chart{
		name: "response", title: titleFor("Response to a deviation", v), x: axis{label: "step", whole: true}, y: axis{label: "mean action"},
		caption:   "At step 1 one seat plays its best action for one tick. Means are over the seats as deviators and the cycle's states.",
		intervals: bands,
	}
	if len(v.Audit.Deviator) == 0 {
		return c
	}
	c.add("deviator", series{colour: palette[1], points: v.Audit.Deviator})
	c.add("rivals", series{colour: palette[0], points: v.Audit.Rivals})
	lastStep := float64(len(v.Audit.Deviator) - 1)
	addBenchmark := func(label string, e *stats.Equilibrium, colour color.NRGBA) {
		if action := meanAction(e); defined(action) {
			c.add(label, series{colour: colour, style: dashed, points: level(0, lastStep, action)})
		}
	}
	inForce := v.Theory
	if n := len(v.Changes); n > 0 {
		inForce = v.Changes[n-1]
	}
	nash := inForce.Nash
	if nash == nil && len(inForce.Equilibria) > 0 {
		nash = &inForce.Equilibria[0]
	}
	if v.Solution.Repeated {
		addBenchmark("Nash", nash, ink)
		addBenchmark("cartel", inForce.Cartel, palette[2])
	}
	return c
}

// meanAction averages the seats' actions in a profile of a repeated game. It is NaN for nil.
func meanAction(e *stats.Equilibrium) float64 {
	if e == nil {
		return math.NaN()
	}
	sum := 0.0
	for _, action := range e.Policies[stats.Offset] {
		sum += action.Mean
	}
	return sum / float64(len(e.Policies[stats.Offset]))
}
