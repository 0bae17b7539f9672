package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/kballard/go-shellquote"

	"github.com/oligo-sim/oligo/framework/internal/oracle"
	"github.com/oligo-sim/oligo/framework/internal/stats"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// The most variants that a table, the chart of outcomes and the policy paths show.
const (
	tableRoom = 60
	barRoom   = 12
	pathRoom  = 3
)

// Write writes the report of a run, and its figures, into its folder.
func Write(dir string, s *stats.Summary) error {
	view, drawn := s.View(tableRoom), s.Drawn()
	p := page{Title: s.Title, Subtitle: s.Scale(), Findings: s.Findings, Key: s.Caveats(view), Sections: []section{
		convergence(s, view), paths(drawn), welfare(s, view), comparisons(s, view), outcomes(s, view), equilibria(view),
		{ID: "published", Title: "Notes and published figures", Bullets: s.Manifest.Notes, Tables: []stats.Table{s.PublishedTable()}},
		rerun(s.Manifest),
	}}
	if len(s.Published) == 0 {
		p.Sections[6].Title = "Notes"
	}
	// Where the curves show only some variants, the comparisons are the overview.
	if len(drawn) < len(s.Variants) {
		p.Sections = slices.Concat(p.Sections[3:4], p.Sections[:3], p.Sections[4:])
	}
	return p.write(dir, store.ReportFile)
}

// leftOut says that some variants are not drawn, if so.
func leftOut(s *stats.Summary, shown int, where string) string {
	if shown == len(s.Variants) {
		return ""
	}
	return fmt.Sprintf("%s %d of the %d variants.", where, shown, len(s.Variants))
}

func convergence(s *stats.Summary, view stats.View) section {
	drawn := s.Drawn()
	part := section{
		ID: "convergence", Title: "Convergence",
		Text:   []string{leftOut(s, len(drawn), "The curves on this page show")},
		charts: []*chart{errorChart(drawn, 0), errorChart(drawn, 1), distanceChart(drawn), trajectoryChart(drawn)},
		Tables: []stats.Table{view.Errors(), view.Trajectories(), view.Scores()},
	}
	return part
}

func paths(drawn []*stats.Variant) section {
	part := section{ID: "policies", Title: "Policies"}
	for _, v := range drawn {
		if v.Curves.Path == nil || len(part.charts) == pathRoom*len(stats.Parts) {
			continue
		}
		var seats []int
		for m := range v.Curves.Path.Seats {
			seats = append(seats, m)
		}
		part.charts = append(part.charts, pathChart(v, 0, seats...), pathChart(v, 1, seats...))
	}
	return part
}

func welfare(s *stats.Summary, view stats.View) section {
	metrics := view.Metrics(4, 8)
	part := section{
		ID: "welfare", Title: "Welfare", Text: []string{s.Negatives()},
		Tables: []stats.Table{view.Biases(metrics), view.Means(metrics)},
	}
	if all := view.Metrics(1<<30, 1<<30); len(all) > len(metrics) {
		part.Text = append(part.Text, fmt.Sprintf("This page shows %d of the market's %d metrics; %s has them all.", len(metrics), len(all), store.SummaryFile))
	}
	for _, metric := range metrics {
		part.charts = append(part.charts, metricChart(s.Drawn(), metric, true), metricChart(s.Drawn(), metric, false))
	}
	return part
}

func comparisons(s *stats.Summary, view stats.View) section {
	metrics := append(view.Metrics(2, 5), stats.Distance)
	part := section{
		ID: "comparisons", Title: "Comparisons", charts: sweepCharts(s, view.Metrics(2, 4)),
		Tables: []stats.Table{view.Comparisons(metrics, false), view.Comparisons(metrics, true)},
	}
	if keys := len(s.Manifest.Sweep); keys > 2 {
		part.Text = []string{fmt.Sprintf("A sweep of %d keys has no figure of its own; %s has every difference.", keys, store.ComparisonsFile)}
	} else if named := len(groupsOf(s.Variants)); keys > 0 && named > groupRoom[keys] {
		part.Text = []string{fmt.Sprintf("The figures show the first %d of the %d named variants.", groupRoom[keys], named)}
	}
	return part
}

func outcomes(s *stats.Summary, view stats.View) section {
	bars := s.View(barRoom)
	part := section{ID: "outcomes", Title: "Outcomes", Tables: []stats.Table{view.Outcomes()}}
	// Bars that are all of one colour would add nothing to the table.
	if c := outcomeChart(bars); len(c.legend) > 1 {
		part.Text, part.charts = []string{leftOut(s, len(bars), "The figure shows")}, []*chart{c}
	}
	return part
}

func equilibria(view stats.View) section {
	part := section{ID: "equilibria", Title: "Equilibria", Tables: []stats.Table{view.Equilibria(), view.Indicators(view.Metrics(4, 8))}}
	var remarks []string
	holders := map[string][]string{}
	for _, v := range view {
		for _, remark := range oracleRemarks(v.Solution) {
			if holders[remark] == nil {
				remarks = append(remarks, remark)
			}
			holders[remark] = append(holders[remark], v.Name)
		}
	}
	particular := stats.Table{Title: "What the oracle says of each variant", Labels: 1, Head: []string{"variants", "remark"}}
	for _, remark := range remarks {
		if names := holders[remark]; len(names) < len(view) {
			particular.Rows = append(particular.Rows, []string{strings.Join(names, ", "), remark})
		} else {
			part.Bullets = append(part.Bullets, remark)
		}
	}
	part.Tables = append(part.Tables, particular)
	return part
}

func oracleRemarks(solution *oracle.Solution) (remarks []string) {
	if solution.Search != "" {
		remarks = append(remarks, solution.Search)
	}
	for _, warning := range solution.Warnings {
		remarks = append(remarks, "Warning: "+warning)
	}
	return remarks
}

func rerun(m *store.Manifest) section {
	return section{
		ID: "rerun", Title: "Run it again", Command: shellquote.Join(m.Command...),
		Text: []string{fmt.Sprintf("Made by oligo %s on %s with the %s engine. This folder's %s has every setting, and %s the plugins' checksums.",
			m.Version, m.Architecture, m.Engine, store.ScenarioFile, store.ManifestFile)},
	}
}
