package store

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"

	"github.com/oligo-sim/oligo/framework/internal/scenario"
)

// resume takes over what an earlier run left, if it was the same run.
func (f *Folder) resume(old *Manifest, run Run) error {
	if err := f.chunks.scan(f.Dir, old); err != nil {
		return err
	}
	stored, err := os.ReadFile(f.path(ScenarioFile))
	if errors.Is(err, fs.ErrNotExist) && f.chunks.empty() && old.Variants[0].Joined == 0 {
		return nil // it was cut off before it began
	} else if err != nil {
		return Conflict{err}
	}
	m := f.Manifest
	found := differences(old, m, stored, run.Scenario)
	if old.Shard != m.Shard {
		found = append(found, contrast("--shard", old.Shard, m.Shard))
	}
	if len(found) > 0 {
		return f.refuse(found)
	}
	more := false
	for i := range m.Variants {
		v := &m.Variants[i]
		v.Joined = old.Variants[i].Joined
		if has := max(v.Joined, f.chunks.last(i)); has > v.Replications {
			return Conflictf("%s already holds replication %d, and %d are asked for; ask for at least that many, or give --out another folder",
				f.Dir, has, v.Replications)
		}
		more = more || v.Joined < v.Replications
	}
	if found := builds(old, m); more && len(found) > 0 {
		return f.refuse(found)
	}
	m.Files = old.Files
	m.Complete = old.Complete && !more
	m.Version = old.Version
	m.Architecture = old.Architecture
	return verify(f.Dir, m)
}

func (f *Folder) refuse(found []string) error {
	return Conflictf("%s holds a different run:%s\ngive --out another folder, or delete this one to start again", f.Dir, bullets(found))
}

// differences words each way in which two runs would give different rows, but for the program itself.
func differences(there, here *Manifest, scenarioThere, scenarioHere []byte) []string {
	found, err := scenario.Differences(scenarioThere, scenarioHere)
	if err != nil {
		return []string{"a stored scenario cannot be read: " + err.Error()}
	}
	if len(found) == 0 && len(there.Variants) != len(here.Variants) {
		found = append(found, "a stored manifest does not match its scenario")
	}
	if there.Engine != here.Engine {
		found = append(found, contrast("--engine", there.Engine, here.Engine))
	}
	for _, name := range slices.Sorted(maps.Keys(here.Plugins)) {
		if sum, ok := there.Plugins[name]; ok && sum != here.Plugins[name] {
			found = append(found, "the plugin "+name+" has changed")
		}
	}
	return found
}

// builds words how the programs that made two runs differ. Their last digits may.
func builds(there, here *Manifest) (found []string) {
	if there.Version != here.Version {
		found = append(found, contrast("oligo's version", there.Version, here.Version))
	}
	if there.Architecture != here.Architecture {
		found = append(found, contrast("the architecture", there.Architecture, here.Architecture))
	}
	return found
}

func contrast(what string, there, here any) string {
	text := func(value any) any {
		if value == "" {
			return "not set"
		}
		return value
	}
	return fmt.Sprintf("%s: %v there, %v here", what, text(there), text(here))
}
