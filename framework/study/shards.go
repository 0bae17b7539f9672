package study

import (
	"context"
	"path/filepath"
	"strconv"

	"github.com/oligo-sim/oligo/framework/internal/store"
)

// Merge joins the folders of all a run's shards into opts.Out, as [Run] would have written it.
func Merge(shards []string, opts Options) error {
	s, err := begin(opts)
	if err != nil {
		return err
	}
	if s.Out == "" || len(shards) == 0 {
		return invalidf("name the shards' folders, and with --out the folder to write")
	}
	folder, err := store.Merge(shards, s.Out)
	if err != nil {
		return err
	}
	defer s.release(folder)
	return s.present(folder)
}

// Shards is a run cut into parts, for a scheduler to run.
type Shards struct {
	// Dir is the folder to merge into. Shard I goes into its folder shards/I.
	Dir string
	// Unfinished lists the shards, from 1, that are still to be run.
	Unfinished []int
	// Merged says that Dir is complete, so that nothing is left to do.
	Merged bool
}

// Split checks a scenario and makes a folder for it and for each of its shards,
// without running any. A shard then refuses to run if the scenario or a plugin
// has changed in the meantime.
func Split(ctx context.Context, source Scenario, count int, opts Options) (Shards, error) {
	var shards Shards
	if count < 1 || count > store.MaxShards {
		return shards, invalidf("--shards %d: give a number from 1 to %d", count, store.MaxShards)
	}
	s, err := begin(opts)
	if err != nil {
		return shards, err
	}
	defer s.end()
	p, err := s.plan(ctx, source)
	if err != nil {
		return shards, err
	}
	s.warn(p)
	isComplete := func(dir, shard string) (bool, error) {
		s.Shard = shard
		folder, err := s.open(p, dir)
		if err != nil {
			return false, err
		}
		return folder.Manifest.Complete, folder.Close()
	}
	err = s.inFolder(p.Name, func(dir string) (err error) {
		shards.Dir = dir
		shards.Merged, err = isComplete(dir, "")
		return err
	})
	for i := 1; i <= count && err == nil && !shards.Merged; i++ {
		var complete bool
		complete, err = isComplete(filepath.Join(shards.Dir, "shards", strconv.Itoa(i)), store.Shard{Index: i, Count: count}.String())
		if !complete {
			shards.Unfinished = append(shards.Unfinished, i)
		}
	}
	return shards, err
}
