package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/oligo-sim/oligo/framework/internal/stats"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

func welfareSection(s *stats.Summary, vs view) section {
	metrics := vs.metrics(4, 8)
	part := section{
		ID: "welfare", Title: "Welfare", Text: []string{sharesText(s.Variants)},
		Tables: []table{vs.biases(metrics), vs.means(metrics)},
	}
	if all := vs.metrics(math.MaxInt, math.MaxInt); len(all) > len(metrics) {
		part.Text = append(part.Text,
			fmt.Sprintf("This page shows %d of the market's %d metrics; %s has them all.", len(metrics), len(all), store.SummaryFile))
	}
	drawn := view(s.Drawn())
	for _, metric := range metrics {
		part.charts = append(part.charts, drawn.metricChart(metric, true), drawn.metricChart(metric, false))
	}
	return part
}

func (vs view) biases(metrics []string) table {
	bias := func(v *stats.Variant, name string) stats.Statistic { return v.Metric(name).Bias }
	return vs.overSpan(vs.tidy(vs.estimates("Bias against the equilibrium, per tick", metrics, bias)))
}

func (vs view) means(metrics []string) table {
	mean := func(v *stats.Variant, name string) stats.Statistic { return v.Metric(name).Mean }
	return vs.overSpan(vs.tidy(vs.estimates("Mean per tick", metrics, mean)))
}

// overSpan names the span in the title, or in a column if it differs between variants.
func (vs view) overSpan(t table) table {
	var spans []string
	for _, v := range vs {
		spans = append(spans, intervalText(v.Span))
	}
	distinct := slices.Compact(filter(spans, func(s string) bool { return s != none }))
	if len(distinct) == 1 {
		t.Title += ", over ticks " + distinct[0]
		return t
	}
	t.Head = append(t.Head, "over ticks")
	for i := range t.Rows {
		t.Rows[i] = append(t.Rows[i], spans[i])
	}
	return t
}

// metricChart draws a metric's bias in the variants that have an equilibrium to
// measure it against, or its level in the others.
func (vs view) metricChart(metric string, bias bool) *chart {
	c := &chart{
		name: "level-" + metric, title: "Mean " + metric,
		x: axis{label: "tick", log: true}, y: axis{label: "mean per tick"},
		caption: "By window, without the first few, whose large values would flatten the rest.", intervals: bands,
	}
	if bias {
		c.name = "bias-" + metric
		c.title = "Bias in " + metric
		c.y = axis{label: "mean less the equilibrium's", zero: true}
	}
	for i, v := range vs {
		if m := v.Metric(metric); m.HasBias == bias {
			start := slices.IndexFunc(m.Curve, func(p stats.Point) bool { return p.X >= float64(v.Span.From) })
			c.add(legendName(v), series{colour: palette[i], points: m.Curve[max(0, start):]})
		}
	}
	return c
}

// sharesText gives the metrics that are shares of the ticks, and is empty if there are none.
func sharesText(all view) string {
	var seen, never []string
	for _, m := range all[0].Metrics {
		if !m.IsShare {
			continue
		}
		thing := "a " + strings.ReplaceAll(m.Name, "_", " ")
		share := all.most(func(v *stats.Variant) float64 { return v.Metric(m.Name).Percent.Mean })
		if share > 0 {
			seen = append(seen, thing+" at "+percent(share))
		} else if share == 0 {
			never = append(never, thing)
		}
	}
	var sentences []string
	if len(never) > 0 {
		sentences = append(sentences, "No sampled tick of a finished run had "+strings.Join(never, " or ")+".")
	}
	worst := ""
	if len(all) > 1 {
		worst = ", in the variant with the most"
	}
	if len(seen) > 0 {
		sentences = append(sentences, "Finished runs had "+list(seen)+" of their sampled ticks"+worst+".")
	}
	if share := all.most(func(v *stats.Variant) float64 { return v.PercentLeftOut }); share > 0 {
		sentences = append(sentences, "A sampled metric was undefined at "+percent(share)+" of the sampled ticks"+worst+", and leaves those out.")
	}
	if len(seen) > 0 {
		sentences = append(sentences, "Each window is sampled alike, so early ticks weigh most in these shares.")
	}
	return strings.Join(sentences, " ")
}
