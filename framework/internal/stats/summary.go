// Package stats turns a results folder into statistics, tables and sentences.
// It streams the stored tables, so its memory does not grow with the replications.
// docs/reports.md states the methods.
package stats

import (
	"fmt"
	"path/filepath"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// Overlaid is the most curves that one figure can tell apart.
const Overlaid = 6

// Summary is summary.json, with what a report needs besides.
type Summary struct {
	Format    int         `json:"format"`
	Name      string      `json:"name"`
	Title     string      `json:"title"`
	Findings  []string    `json:"findings"`
	Published []Published `json:"published,omitempty"`

	// Variants are written too, by writeJSON.
	Variants []*Variant      `json:"-"`
	Manifest *store.Manifest `json:"-"`
}

// Summarise reads the tables of a folder, and writes its comparisons.csv and summary.json.
func Summarise(dir string, m *store.Manifest) (*Summary, error) {
	s, err := newSummary(dir, m)
	if err != nil {
		return nil, err
	}
	if err := s.read(dir); err != nil {
		return nil, err
	}
	s.matchPublished()
	s.Findings = s.findings()
	if err := store.WriteFile(filepath.Join(dir, store.ComparisonsFile), s.writeComparisons); err != nil {
		return nil, err
	}
	return s, store.WriteFile(filepath.Join(dir, store.SummaryFile), s.writeJSON)
}

// Failed counts the replications that failed.
func (s *Summary) Failed() int { return s.count(store.Failed) }

func (s *Summary) count(outcomes ...string) (total int) {
	for _, v := range s.Variants {
		for _, outcome := range outcomes {
			total += v.Counts[outcome]
		}
	}
	return total
}

func newSummary(dir string, m *store.Manifest) (*Summary, error) {
	solutions, err := store.ReadSolutions(dir, m)
	if err != nil {
		return nil, err
	}
	s := &Summary{Format: store.Format, Name: m.Name, Title: m.Title, Manifest: m}
	if s.Title == "" {
		s.Title = m.Name
	}
	earlier := map[string]*Variant{}
	for i := range m.Variants {
		spec := &m.Variants[i]
		v := &Variant{
			Name: spec.Name, Spec: spec, Solution: &solutions[i], cell: cell(spec.Name), baseline: earlier[spec.Baseline],
			Figures: map[string]numeric.Number{}, Counts: map[string]int{}, published: map[string]float64{},
		}
		err := v.checkShapes()
		if spec.Baseline != "" && v.baseline == nil {
			err = fmt.Errorf("%s does not list the baseline %q before %q", store.ManifestFile, spec.Baseline, v.Name)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w; %s", dir, err, mend)
		}
		v.setTheory()
		s.Variants, earlier[v.Name] = append(s.Variants, v), v
	}
	for _, v := range spread(s.Variants, Overlaid) {
		v.Curves = &Curves{Windows: map[string][]Point{}}
	}
	return s, nil
}

// spread picks at most limit variants, in their order: evenly spaced among those
// that are compared, each with its baseline.
func spread(variants []*Variant, limit int) []*Variant {
	if len(variants) <= limit {
		return variants
	}
	var compared []*Variant
	for _, v := range variants {
		if v.baseline != nil {
			compared = append(compared, v)
		}
	}
	for n := min(limit, len(compared)); n > 0; n-- {
		chosen := map[*Variant]bool{}
		for i := range n {
			v := compared[i*(len(compared)-1)/max(1, n-1)]
			chosen[v], chosen[v.baseline] = true, true
		}
		if len(chosen) <= limit {
			return filter(variants, func(v *Variant) bool { return chosen[v] })
		}
	}
	return variants[:limit]
}

func filter[T any](all []T, keep func(T) bool) (kept []T) {
	for _, x := range all {
		if keep(x) {
			kept = append(kept, x)
		}
	}
	return kept
}

// Drawn lists the variants whose curves were kept.
func (s *Summary) Drawn() []*Variant {
	return filter(s.Variants, func(v *Variant) bool { return v.Curves != nil })
}

func (s *Summary) read(dir string) error {
	f := &folder{dir: dir, manifest: s.Manifest}
	start := func(name string) *cursor {
		t := f.open(name)
		return t.at(t.first)
	}
	c := cursors{start(store.Outcomes), start(store.Policies), start(store.Metrics), start(store.Scores)}
	ahead := c.outcomes.at(c.outcomes.first)
	for _, v := range s.Variants {
		v.tally(ahead)
	}
	ahead.finish()
	for _, v := range s.Variants {
		v.read(c)
	}
	for _, rest := range []*cursor{c.policies, c.metrics, c.scores} {
		rest.finish()
	}
	return f.close()
}
