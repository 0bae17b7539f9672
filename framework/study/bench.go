package study

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"

	"github.com/oligo-sim/oligo/framework/internal/report"
	"github.com/oligo-sim/oligo/framework/internal/scenario/plan"
	"github.com/oligo-sim/oligo/framework/internal/stats"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// Suite is a set of markets to rank agents on. Each scenario has one variant,
// and gives the budget. Its [[agents]] seat nobody: each table gives parameters
// to the entrant of that name.
type Suite struct {
	Name    string
	Markets []Scenario
}

// Bench plays each entrant against itself, the oracle and each other entrant, in
// every seat of every market, and prints and writes a leaderboard.
func Bench(ctx context.Context, entrants []Entrant, suite Suite, opts Options) error {
	s, err := begin(opts)
	if err != nil {
		return err
	}
	defer s.end()
	bench := &store.Bench{Format: store.Format, Suite: suite.Name, Command: s.Command}
	plans, err := s.planBench(ctx, bench, entrants, suite)
	if err != nil {
		return err
	}
	var folders []*store.Folder
	var unlock func()
	var dir string
	if err := s.inFolder("bench", func(candidate string) (err error) {
		dir = candidate
		folders, unlock, err = s.openBench(dir, bench, plans)
		return err
	}); err != nil {
		return err
	}
	defer unlock()
	failed := 0
	for i, p := range plans {
		if err := s.simulate(ctx, p, folders[i]); err != nil {
			return err
		}
		summary, err := conclude(folders[i])
		if err != nil {
			return err
		}
		failed += summary.Failed()
	}
	if err := s.rank(dir, bench); err != nil {
		return err
	}
	return reportFailures(failed, "each market's "+store.Outcomes)
}

// openBench locks the benchmark's folder and opens each market's within it.
func (s *session) openBench(dir string, bench *store.Bench, plans []*plan.Plan) (folders []*store.Folder, unlock func(), err error) {
	lock, err := store.Claim(dir, store.BenchFile)
	if err != nil {
		return nil, nil, err
	}
	release := func() {
		for _, folder := range folders {
			s.release(folder)
		}
		s.release(lock)
	}
	defer func() {
		if err != nil {
			release()
		}
	}()
	path := filepath.Join(dir, store.BenchFile)
	var old store.Bench
	if err = store.ReadJSON(path, &old); errors.Is(err, fs.ErrNotExist) {
		old, err = *bench, store.WriteJSON(path, bench)
		if err != nil {
			return nil, nil, err
		}
	}
	if err != nil || old.Suite != bench.Suite || !reflect.DeepEqual(old.Entrants, bench.Entrants) {
		return nil, nil, store.Conflictf("%s holds a benchmark of other entrants or another suite; give --out another folder", dir)
	}
	for _, p := range plans {
		folder, err := s.open(p, filepath.Join(dir, p.Name))
		if err != nil {
			return folders, nil, err
		}
		folders = append(folders, folder)
	}
	for _, stale := range []string{store.LeaderboardFile, store.ReportFile} {
		if err := os.Remove(filepath.Join(dir, stale)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return folders, nil, err
		}
	}
	return folders, release, store.WriteJSON(path, bench)
}

func (s *session) rank(dir string, bench *store.Bench) error {
	leaderboard, err := stats.Rank(dir, bench)
	if err != nil {
		return err
	}
	if err := report.WriteBench(dir, leaderboard); err != nil {
		return err
	}
	report.PrintLeaderboard(s.Output, leaderboard)
	fmt.Fprintf(s.Output, "\nReport: %s\n", filepath.Join(dir, store.ReportFile))
	return nil
}

func (s *session) redrawBench(dir string) error {
	lock, err := store.Claim(dir, store.BenchFile)
	if err != nil {
		return err
	}
	defer s.release(lock)
	var bench store.Bench
	if err := store.ReadJSON(filepath.Join(dir, store.BenchFile), &bench); err != nil {
		return invalidf("%w", err)
	}
	for _, market := range bench.Markets {
		if !filepath.IsLocal(market.Name) {
			return invalidf("%s is damaged: %q is no folder within it", store.BenchFile, market.Name)
		}
		if len(market.Pairings) > 0 {
			if _, err := s.redraw(filepath.Join(dir, market.Name)); err != nil {
				return err
			}
		}
	}
	return s.rank(dir, &bench)
}
