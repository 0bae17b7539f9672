package stats

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
	"github.com/oligo-sim/oligo/framework/internal/scenario"
)

// Published is a figure from the literature, with the measured one.
type Published struct {
	scenario.Published
	Measured numeric.Number `json:"measured"`
	// Low and High bound the 95% interval of the measured figure.
	Low  numeric.Number `json:"low"`
	High numeric.Number `json:"high"`
	// Known is false if the run has no such variant or figure.
	Known bool `json:"known"`
}

func (s *Summary) matchPublished() {
	byName := map[string]*Variant{}
	for _, v := range s.Variants {
		byName[v.Name] = v
	}
	for _, p := range s.Manifest.Published {
		if p.Variant == "" && len(s.Variants) == 1 {
			p.Variant = s.Variants[0].Name
		}
		entry := Published{Published: p, Measured: numeric.Undefined, Low: numeric.Undefined, High: numeric.Undefined}
		if v := byName[p.Variant]; v != nil && v.Has(p.Figure) {
			e := v.Estimate(p.Figure)
			entry.Measured, entry.Low, entry.High, entry.Known = numeric.Number(e.Mean), numeric.Number(e.Low), numeric.Number(e.High), true
			v.published[p.Figure] = p.Value
		}
		s.Published = append(s.Published, entry)
	}
}

// Exact says that the figure is the oracle's, and owes nothing to chance.
func (p Published) Exact() bool {
	return p.Figure == "zeta" || p.Figure == "predicted_theta1" || strings.HasPrefix(p.Figure, "equilibri")
}

// Agrees says that an exact figure rounds to the published value, or that a simulated
// one is within a tenth of it.
func (p Published) Agrees() bool {
	gap := math.Abs(float64(p.Measured) - p.Value)
	if !p.Exact() {
		return gap <= math.Abs(p.Value)/10
	}
	// A scenario keeps no trailing zeros, so 0.5220 comes as 0.522 and 0.0000 as 0.
	_, decimals, _ := strings.Cut(strconv.FormatFloat(p.Value, 'f', -1, 64), ".")
	return gap <= 0.5*math.Pow10(-max(len(decimals), 2))
}

// Cells gives the variant, the figure, the measured and published values, the source and the note.
func (p Published) Cells() []string {
	measured := Digits(float64(p.Measured), 4)
	switch {
	case !p.Known:
		measured = "no such figure"
	case p.Exact():
		measured = Decimals(float64(p.Measured), 4)
	case p.Low.Defined():
		measured = fmt.Sprintf("%s (%s to %s)", Digits(float64(p.Measured), 3), Digits(float64(p.Low), 3), Digits(float64(p.High), 3))
	}
	return []string{p.Variant, p.Figure, measured, exact(p.Value), p.Source, p.Note}
}

// PublishedTable lists every published figure beside the measured one.
func (s *Summary) PublishedTable() Table {
	t := Table{
		Title: "Published beside measured", Labels: 2, Head: []string{"variant", "figure", "measured", "published", "source", "remark"},
		Note: "Where a measured figure has a 95% interval, it follows in parentheses.",
	}
	for _, p := range s.Published {
		t.Rows = append(t.Rows, p.Cells())
	}
	return t.tidy()
}

// beside adds the published value of a figure, in brackets, to the text of the measured one.
func (v *Variant) beside(name, measured string) string {
	if value, ok := v.published[name]; ok {
		return measured + " [" + exact(value) + "]"
	}
	return measured
}

// exact writes a value with the digits that it was given.
func exact(x float64) string {
	if size := math.Abs(x); size >= 1e5 || size < 1e-4 {
		return Digits(x, 12)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}
