package store

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
)

// Merge joins the folders of all a run's shards into one, and returns it open.
// The shards are left as they are.
func Merge(dirs []string, out string) (*Folder, error) {
	run, ordered, err := gather(dirs)
	if err != nil {
		return nil, err
	}
	m := run.Manifest
	if run.Solutions, err = ReadSolutions(dirs[0], m); err != nil {
		return nil, Conflict{err}
	}
	m.Shard = ""
	m.Complete = false
	m.Files = nil
	for i := range m.Variants {
		m.Variants[i].Joined = 0
	}
	f, err := Open(out, run)
	if err != nil {
		return nil, err
	}
	if err := f.rewrite(func(w io.Writer, table string) error { return interleave(w, table, ordered, m.Variants) }); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

// gather checks that the folders are exactly the shards of one run, and orders them.
func gather(dirs []string) (first Run, ordered []string, err error) {
	for i, dir := range dirs {
		m, err := Finished(dir)
		if err != nil {
			return first, nil, err
		}
		shard, err := ParseShard(m.Shard)
		if err != nil || m.Shard == "" {
			return first, nil, Conflictf("%s is not a shard; merge takes the folders that `oligo run --shard I/N` wrote", dir)
		}
		stored, err := os.ReadFile(filepath.Join(dir, ScenarioFile))
		if err != nil {
			return first, nil, Conflict{err}
		}
		if i == 0 {
			first, ordered = Run{Manifest: m, Scenario: stored}, make([]string, shard.Count)
		}
		if found := mismatches(first, Run{Manifest: m, Scenario: stored}, len(ordered), shard.Count); len(found) > 0 {
			return first, nil, Conflictf("%s (here) is of a different run than %s (there):%s",
				describe(dir, m), describe(dirs[0], first.Manifest), bullets(found))
		}
		if other := ordered[shard.Index-1]; other != "" {
			return first, nil, Conflictf("%s and %s are both shard %s; name each shard once", other, dir, shard)
		}
		ordered[shard.Index-1] = dir
	}
	var missing []string
	for i, dir := range ordered {
		if dir == "" {
			missing = append(missing, "shard "+Shard{i + 1, len(ordered)}.String())
		}
	}
	if len(missing) > 0 {
		return first, nil, Conflictf("these are missing; run them, and name their folders too:%s", bullets(missing))
	}
	return first, ordered, nil
}

func mismatches(there, here Run, shardsThere, shardsHere int) []string {
	found := slices.Concat(differences(there.Manifest, here.Manifest, there.Scenario, here.Scenario), builds(there.Manifest, here.Manifest))
	if shardsThere != shardsHere {
		found = append(found, contrast("the number of shards", shardsThere, shardsHere))
	}
	for i := 0; len(found) == 0 && i < len(here.Manifest.Variants); i++ {
		if was, is := there.Manifest.Variants[i].Replications, here.Manifest.Variants[i].Replications; was != is {
			found = append(found, contrast("replications", was, is))
		}
	}
	return found
}

// interleave takes each replication's rows from the shard that ran it.
func interleave(w io.Writer, table string, dirs []string, variants []Variant) (err error) {
	readers := make([]Reader, len(dirs))
	defer func() {
		for _, reader := range readers {
			err = cmp.Or(reader.Close(), err)
		}
	}()
	shards := make([]*Cursor, len(dirs))
	for i, dir := range dirs {
		readers[i].dir = dir
		shards[i] = readers[i].Open(table).Start()
		if !slices.Equal(shards[i].Columns, shards[0].Columns) {
			return fmt.Errorf("%s has other columns in %s than in %s", table, dir, dirs[0])
		}
	}
	if _, err := w.Write(shards[0].header); err != nil {
		return err
	}
	for i, v := range variants {
		for replication := 1; replication <= v.Replications; replication++ {
			owner := Shard{Count: len(dirs)}.owner(i, replication)
			if err := shards[owner-1].copyRows(w, v.Name, replication); err != nil {
				return err
			}
		}
	}
	for _, shard := range shards {
		shard.Finish()
	}
	return nil
}
