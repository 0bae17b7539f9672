package study

import (
	"fmt"
	"path/filepath"

	"github.com/oligo-sim/oligo/framework/internal/report"
	"github.com/oligo-sim/oligo/framework/internal/stats"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// Report redraws the report of a finished folder from its stored files: one
// that [Run], [Merge], [Bench] or [Reproduce] wrote.
func Report(dir string, opts Options) error {
	s, err := begin(opts)
	if err != nil {
		return err
	}
	if isFile(filepath.Join(dir, store.BenchFile)) {
		return s.redrawBench(dir)
	}
	if s.RankBy != "" {
		return invalidf("--rank-by: %s has no leaderboard; name a folder that `oligo bench` wrote", dir)
	}
	if isFile(filepath.Join(dir, reproductionFile)) {
		return s.redrawReproduction(dir)
	}
	summary, err := s.redraw(dir)
	if err != nil {
		return err
	}
	report.Print(s.Output, summary)
	fmt.Fprintf(s.Output, "\nReport: %s\n", filepath.Join(dir, store.ReportFile))
	return nil
}

// redraw concludes a stored folder again.
func (s *session) redraw(dir string) (*stats.Summary, error) {
	folder, err := store.Reopen(dir)
	if err != nil {
		return nil, err
	}
	defer s.release(folder)
	if shard := folder.Manifest.Shard; shard != "" {
		return nil, invalidf("%s holds only shard %s; join all the shards with `oligo merge`, which writes the report", dir, shard)
	}
	return conclude(folder)
}
