package report

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kballard/go-shellquote"

	"github.com/oligo-sim/oligo/framework/internal/stats"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// The most variants that the terminal, a page's table and a chart of bars show.
const (
	terminalRoom = 12
	tableRoom    = 60
	barRoom      = 12
)

// Print writes the short summary of a run for a terminal.
func Print(w io.Writer, s *stats.Summary) {
	vs := view(s.Pick(terminalRoom))
	paragraph(w, s.Title()+": "+sizeText(s))
	fmt.Fprintln(w)
	paragraph(w, strings.Join(Findings(s), " "))
	for _, t := range terminalTables(s, vs) {
		t.print(w)
	}
	fmt.Fprintln(w)
	paragraph(w, strings.Join(slices.Concat(caveats(s, vs), emptyScores(vs)), " "))
	paragraph(w, fontWarning(drawnNames(s)))
}

func terminalTables(s *stats.Summary, vs view) []table {
	var tables []table
	metrics := vs.metrics(2, 4)
	few := len(vs) <= stats.Overlaid
	if few {
		tables = append(tables, vs.equilibria(), vs.benchmarks(metrics), vs.errors())
	}
	welfare := vs.biases(metrics, vs.periods(false))
	if len(welfare.Rows) == 0 || vs.any(isRepeated) {
		welfare = vs.means(metrics, vs.periods(false))
	}
	tables = append(tables, vs.trajectories(), welfare, vs.scores(mainScores, 2*terminalRoom), vs.indices(), vs.audit())
	if few {
		tables = append(tables, vs.responses())
	}
	if s.Count(stats.Converged) < s.Count(stats.Outcomes[:]...) || view(s.Variants).most(equilibriumCount) > 1 {
		tables = append(tables, vs.outcomes())
	}
	tables = append(tables, vs.comparisons(metrics))
	if vs.any(isAudited) {
		tables = append(tables, vs.scoreDifferences())
	}
	for _, v := range first(view(s.Drawn()).where(hasImpulse), 2) {
		tables = append(tables, impulseTable(v, 7))
	}
	return tables
}

// drawnNames lists the user's words that figures may hold.
func drawnNames(s *stats.Summary) []string {
	names := view(s.Variants).metrics(4, 8)
	for _, v := range s.Variants {
		names = append(names, v.Name)
	}
	for _, seat := range first(s.Variants[0].Spec.Seats, stats.Overlaid) {
		names = append(names, seat.Name)
	}
	return names
}

// Write writes a run's comparisons.csv, summary.json, report and figures into its folder.
func Write(dir string, s *stats.Summary) error {
	findings := Findings(s)
	if err := store.WriteFile(filepath.Join(dir, store.ComparisonsFile), s.WriteComparisons); err != nil {
		return err
	}
	writeJSON := func(w io.Writer) error { return s.WriteJSON(w, findings) }
	if err := store.WriteFile(filepath.Join(dir, store.SummaryFile), writeJSON); err != nil {
		return err
	}
	vs := view(s.Pick(tableRoom))
	p := page{Title: s.Title(), Subtitle: sizeText(s), Findings: findings, Sections: runSections(s, vs)}
	p.Key = append(caveats(s, vs), fontWarning(drawnNames(s)))
	return p.write(dir, store.ReportFile)
}

func runSections(s *stats.Summary, vs view) []section {
	curves := []section{
		auditSection(s, vs), tracesSection(s), scoresSection(s, vs), convergenceSection(s, vs), policiesSection(s.Drawn()), welfareSection(s, vs),
	}
	comparisons := []section{comparisonsSection(s, vs)}
	rest := []section{outcomesSection(s, vs), equilibriaSection(vs), notesSection(s), rerunSection(s.Manifest)}
	// Where the curves show only some variants, the comparisons are the overview.
	if len(s.Drawn()) < len(s.Variants) {
		return slices.Concat(comparisons, curves, rest)
	}
	return slices.Concat(curves, comparisons, rest)
}

// leftOut says that some variants are not drawn, if so.
func leftOut(s *stats.Summary, shown int, where string) string {
	if shown == len(s.Variants) {
		return ""
	}
	return fmt.Sprintf("%s %d of the %d variants.", where, shown, len(s.Variants))
}

func notesSection(s *stats.Summary) section {
	part := section{ID: "published", Title: "Notes", Bullets: s.Manifest.Notes, Tables: []table{publishedTable(s)}}
	if len(s.Published) > 0 {
		part.Title = "Notes and published figures"
	}
	return part
}

func publishedTable(s *stats.Summary) table {
	t := table{
		Title: "Published beside measured", Labels: 2, Head: []string{"variant", "statistic", "measured", "published", "source", "remark"},
		Note: "Where a measured value has a 95% interval, it follows in parentheses.",
	}
	for _, p := range s.Published {
		t.add(p.Variant, p.Figure, measuredText(p), asGiven(p.Value), p.Source, p.Note)
	}
	return t.tidy()
}

func measuredText(p stats.Published) string {
	measured := float64(p.Measured)
	switch {
	case !p.Known:
		return "no such statistic"
	case p.Exact():
		return decimals(measured)
	case p.Low.Defined():
		return fmt.Sprintf("%s (%s to %s)", digits(measured, 3), digits(float64(p.Low), 3), digits(float64(p.High), 3))
	}
	return digits(measured, 4)
}

func rerunSection(m *store.Manifest) section {
	return section{
		ID: "rerun", Title: "Run it again", Command: shellquote.Join(m.Command...),
		Text: []string{fmt.Sprintf("Made by oligo %s on %s with the %s engine. This folder's %s has every setting, and %s the plugins' checksums.",
			m.Version, m.Architecture, m.Engine, store.ScenarioFile, store.ManifestFile)},
	}
}
