package report

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/oligo-sim/oligo/framework/internal/stats"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

func comparisonsSection(s *stats.Summary, vs view) section {
	metrics := append(vs.metrics(2, 5), stats.Distance.String())
	part := section{
		ID: "comparisons", Title: "Comparisons", charts: sweepCharts(s, vs.metrics(2, 4)),
		Tables: []table{vs.comparisons(metrics, false), vs.comparisons(metrics, true)},
	}
	keys := len(s.Manifest.Sweep)
	if keys > 2 {
		part.Text = []string{fmt.Sprintf("A sweep of %d keys has no figure of its own; %s has every difference.", keys, store.ComparisonsFile)}
	} else if named := len(groupsOf(s.Variants)); keys > 0 && named > groupRoom[keys] {
		part.Text = []string{fmt.Sprintf("The figures show the first %d of the %d named variants.", groupRoom[keys], named)}
	}
	return part
}

func isCompared(v *stats.Variant) bool { return v.Comparison != nil }

// comparisons lists the paired differences from the baseline, over all the shared windows or over the last.
func (vs view) comparisons(metrics []string, last bool) table {
	compared := vs.where(isCompared)
	over := "the whole run"
	difference := func(v *stats.Variant, name string) stats.Statistic { return v.Comparison.Of(name).Shared }
	if last {
		over = "the last window"
		difference = func(v *stats.Variant, name string) stats.Statistic { return v.Comparison.Of(name).Last }
	}
	against := "its baseline"
	if len(compared) > 0 && !compared.any(func(v *stats.Variant) bool { return v.Baseline != compared[0].Baseline }) {
		against = compared[0].Spec.Baseline
	}
	t := compared.estimates("Difference from "+against+", paired, over "+over, metrics, difference)
	t.Note = "Only complete windows that both variants share count. A pair is excluded if either run exploded or failed."
	t.Head = slices.Insert(t.Head, 1, "pairs")
	for i, v := range compared {
		t.Rows[i] = slices.Insert(t.Rows[i], 1, pairsText(v.Comparison))
	}
	return t.tidy()
}

func pairsText(c *stats.Comparison) string {
	text := strconv.Itoa(c.Pairs)
	if c.Pairs == 1 {
		text += " (no interval)"
	}
	if c.Runs > c.Pairs {
		text += fmt.Sprintf(", %d excluded", c.Runs-c.Pairs)
	}
	return text
}

// comparisonFinding speaks of named variants only: that a swept parameter moves the market is no news.
func comparisonFinding(all view) string {
	compared := all.where(func(v *stats.Variant) bool { return v.Spec.Group != "" && isCompared(v) })
	if len(compared) == 0 {
		return ""
	}
	if !compared.any(func(v *stats.Variant) bool { return v.Comparison.Pairs >= 2 }) {
		return "With fewer than two pairs of finished runs, a difference from the baseline has no interval."
	}
	end := "."
	if compared.any(func(v *stats.Variant) bool { return v.Comparison.Runs > v.Comparison.Pairs }) {
		end = ", among the pairs in which both runs finished."
	}
	metrics := compared.metrics(2, 6)
	tests := len(metrics) * len(compared)
	if len(compared) > 1 {
		differing := compared.where(func(v *stats.Variant) bool { return len(shifts(v, metrics, tests)) > 0 })
		return fmt.Sprintf("Over the whole run, %d of the %d compared variants clearly differ from their baseline in at least one of %s%s",
			len(differing), len(compared), list(metrics), end)
	}
	v := compared[0]
	if learnsSooner(v) {
		return fmt.Sprintf("Against %s, the mean error of %s reaches 1%% about %s times sooner in gains and %s times sooner in offsets.",
			v.Spec.Baseline, v.Name, digits(v.Errors[stats.Gain].Speedup.Mean, 2), digits(v.Errors[stats.Offset].Speedup.Mean, 2))
	}
	if found := shifts(v, metrics, tests); len(found) > 0 {
		return fmt.Sprintf("Against %s, %s has %s over the whole run%s", v.Spec.Baseline, v.Name, list(found), end)
	}
	return fmt.Sprintf("Against %s, %s shows no clear difference in %s over the whole run%s", v.Spec.Baseline, v.Name, list(metrics), end)
}

// learnsSooner says that the variant reaches 1% error before its baseline. A speed-up has no
// interval, so the last errors' own must also lie apart.
func learnsSooner(v *stats.Variant) bool {
	for part, e := range v.Errors {
		sooner := e != nil && e.Speedup.Defined() && e.Speedup.Mean > 1 && e.Last.High < v.Baseline.Errors[part].Last.Low
		if !sooner {
			return false
		}
	}
	return true
}

// shifts describes the differences that stand out among so many tests.
func shifts(v *stats.Variant, metrics []string, tests int) []string {
	var found []string
	for _, name := range metrics {
		d := v.Comparison.Of(name).Shared
		switch {
		case !d.Significant(tests):
		case d.Mean > 0:
			found = append(found, name+" higher by "+digits(d.Mean, 2))
		default:
			found = append(found, name+" lower by "+digits(-d.Mean, 2))
		}
	}
	return found
}
