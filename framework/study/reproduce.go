package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/oligo-sim/oligo/framework/internal/report"
	"github.com/oligo-sim/oligo/framework/internal/stats"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

const (
	reproductionFile = "experiments.json"
	indexFile        = "index.html"
)

// reproduction lists the finished experiments of a folder, each in a folder of its name.
type reproduction struct {
	Format      int      `json:"format"`
	Experiments []string `json:"experiments"`
}

// Reproduce runs experiments in turn, each into its own folder within opts.Out.
// After each it writes one index page for all that the folder holds.
func Reproduce(ctx context.Context, experiments []Scenario, opts Options) error {
	s, err := begin(opts)
	if err != nil {
		return err
	}
	defer s.end()
	dir := cmp.Or(s.Out, filepath.Join("results", "paper"))
	lock, err := store.Claim(dir, reproductionFile)
	if err != nil {
		return err
	}
	defer s.release(lock)
	held := reproduction{Format: store.Format}
	if err := store.ReadJSON(filepath.Join(dir, reproductionFile), &held); errors.Is(err, fs.ErrNotExist) {
		err = store.WriteJSON(filepath.Join(dir, reproductionFile), held)
		if err != nil {
			return err
		}
	} else if err != nil {
		return invalidf("%w", err)
	}
	summaries, failed := map[string]*stats.Summary{}, 0
	for _, source := range experiments {
		name, summary, err := s.experiment(ctx, source, dir)
		if err != nil {
			return err
		}
		report.Print(s.Output, summary)
		fmt.Fprintln(s.Output)
		summaries[name] = summary
		failed += summary.Failed()
		if !slices.Contains(held.Experiments, name) {
			held.Experiments = append(held.Experiments, name)
		}
		if err := errors.Join(store.WriteJSON(filepath.Join(dir, reproductionFile), held), s.index(dir, held, summaries)); err != nil {
			return err
		}
	}
	fmt.Fprintf(s.Output, "Report: %s\n", filepath.Join(dir, indexFile))
	return reportFailures(failed, "each experiment's "+store.Outcomes)
}

func (s *session) experiment(ctx context.Context, source Scenario, dir string) (string, *stats.Summary, error) {
	p, err := s.plan(ctx, source)
	if err != nil {
		return "", nil, err
	}
	folder, err := s.open(p, filepath.Join(dir, p.Name))
	if err != nil {
		return "", nil, err
	}
	defer s.release(folder)
	s.warn(p)
	if err := s.simulate(ctx, p, folder); err != nil {
		return "", nil, err
	}
	summary, err := conclude(folder)
	return p.Name, summary, err
}

// index writes the index page, and first adds to summaries the experiments that it lacks.
func (s *session) index(dir string, held reproduction, summaries map[string]*stats.Summary) error {
	var list []*stats.Summary
	for _, name := range held.Experiments {
		if summaries[name] == nil {
			if !filepath.IsLocal(name) {
				return invalidf("%s is damaged: %q is no folder within it", reproductionFile, name)
			}
			summary, err := s.redraw(filepath.Join(dir, name))
			if IsBadInput(err) {
				s.Log.Warn().Msgf("the index leaves out %s: %v", name, err)
				continue
			} else if err != nil {
				return err
			}
			summaries[name] = summary
		}
		list = append(list, summaries[name])
	}
	if len(list) == 0 {
		return invalidf("%s holds no finished experiment; run `oligo reproduce` again", dir)
	}
	return report.WriteIndex(dir, list)
}

func (s *session) redrawReproduction(dir string) error {
	lock, err := store.Claim(dir, reproductionFile)
	if err != nil {
		return err
	}
	defer s.release(lock)
	var held reproduction
	if err := store.ReadJSON(filepath.Join(dir, reproductionFile), &held); err != nil {
		return invalidf("%w", err)
	}
	if err := s.index(dir, held, map[string]*stats.Summary{}); err != nil {
		return err
	}
	fmt.Fprintf(s.Output, "Report: %s\n", filepath.Join(dir, indexFile))
	return nil
}
