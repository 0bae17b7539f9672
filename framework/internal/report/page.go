// Package report draws summaries as pages that need no network, and saves each
// figure as SVG and PDF.
package report

import (
	_ "embed"
	"html/template"
	"io"
	"path/filepath"

	"github.com/oligo-sim/oligo/framework/internal/analysis"
	"github.com/oligo-sim/oligo/framework/internal/results"
)

//go:embed page.html
var layout string

type page struct {
	Title, Subtitle string
	Findings        []string
	Sections        []section
}

// section shows its parts in the order of the fields, and is left out if it has none.
type section struct {
	ID, Title string
	Text      []string
	Tables    []analysis.Table
}

func (p *page) write(dir, name string) error {
	// Parsed here and not at start-up, which every plugin process would pay for.
	t, err := template.New(name).Parse(layout)
	if err != nil {
		return err
	}
	return results.WriteFile(filepath.Join(dir, name), func(w io.Writer) error { return t.Execute(w, p) })
}

// Write writes the report of a run into its folder.
func Write(dir string, s *analysis.Summary) error {
	view := s.View(60)
	p := page{Title: s.Title, Subtitle: s.Scale(), Findings: s.Findings, Sections: []section{
		{ID: "results", Title: "Results", Tables: []analysis.Table{view.Equilibria(), view.Errors(), view.Outcomes()}},
	}}
	return p.write(dir, results.ReportFile)
}

// WriteBench writes the report of a benchmark into its folder.
func WriteBench(dir string, l *analysis.Leaderboard) error {
	p := page{Title: l.Bench.Suite, Findings: l.Findings(), Sections: []section{{ID: "ranks", Title: "Ranks", Tables: []analysis.Table{l.Overview()}}}}
	return p.write(dir, results.ReportFile)
}

// WriteIndex writes index.html over the paper's experiments.
func WriteIndex(dir string, summaries []*analysis.Summary) error {
	p := page{Title: "The paper, reproduced"}
	for _, s := range summaries {
		p.Sections = append(p.Sections, section{ID: s.Name, Title: s.Title, Text: s.Findings, Tables: []analysis.Table{s.PublishedTable()}})
	}
	return p.write(dir, "index.html")
}
