// Package report holds every word and picture of the results: text for a terminal,
// pages that need no network, and each figure as SVG and PDF.
package report

import (
	_ "embed"
	"html/template"
	"io"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/oligo-sim/oligo/framework/internal/store"
)

//go:embed page.html
var layout string

type page struct {
	Title, Subtitle string
	Findings        []string
	Sections        []section
	// Key says how to read the page, and Footer what its terms mean.
	Key, Footer []string
}

// section shows its parts in the order of the fields, and is left out if it has none.
type section struct {
	ID, Title string
	Text      []string
	Bullets   []string
	Links     []link
	Command   string
	Figures   []figure
	Tables    []table
	// Folded tables are long, and open on a click.
	Folded []table

	charts []*chart
}

type link struct{ Text, Target string }

// reportLink leads to the report in a folder beside the page.
func reportLink(text, folder string) link {
	return link{text, "./" + url.PathEscape(folder) + "/" + store.ReportFile}
}

// longTable is the most rows that a table shows without a click.
const longTable = 16

// raised escapes text for the page, and sets the one exponent that it may hold.
func raised(text string) template.HTML {
	return template.HTML(strings.ReplaceAll(template.HTMLEscapeString(text), "t^−θ₁", "t<sup>−θ₁</sup>"))
}

// breakable escapes a column's name, and lets it wrap after an underscore.
func breakable(name string) template.HTML {
	return template.HTML(strings.ReplaceAll(template.HTMLEscapeString(name), "_", "_<wbr>"))
}

// prepare drops the parts that are empty, and draws the charts that are not.
func (s *section) prepare(g *gallery) error {
	noRows := func(t table) bool { return len(t.Rows) == 0 }
	s.Tables = slices.DeleteFunc(s.Tables, noRows)
	s.Folded = slices.DeleteFunc(s.Folded, noRows)
	s.Text = nonEmpty(s.Text...)
	for _, c := range s.charts {
		if !c.fit() {
			continue
		}
		f, err := g.save(c)
		if err != nil {
			return err
		}
		s.Figures = append(s.Figures, f)
	}
	return nil
}

func (s section) empty() bool {
	return len(s.Text)+len(s.Bullets)+len(s.Links)+len(s.Command)+len(s.Figures)+len(s.Tables)+len(s.Folded) == 0
}

func (p *page) write(dir, name string) error {
	// Parsed here and not at start-up, which every plugin process would pay for.
	t, err := template.New(name).Funcs(template.FuncMap{
		"raised":    raised,
		"breakable": breakable,
		"prose":     func(cell string) bool { return utf8.RuneCountInString(cell) > 44 },
		"long":      func(t table) bool { return len(t.Rows) > longTable },
	}).Parse(layout)
	if err != nil {
		return err
	}
	g, err := newGallery(dir)
	if err != nil {
		return err
	}
	for i := range p.Sections {
		if err := p.Sections[i].prepare(g); err != nil {
			return err
		}
	}
	p.Sections = slices.DeleteFunc(p.Sections, section.empty)
	if err := store.WriteFile(filepath.Join(dir, name), func(w io.Writer) error { return t.Execute(w, p) }); err != nil {
		return err
	}
	return g.removeStale()
}
