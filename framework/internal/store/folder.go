// Package store keeps a results folder whole. Finished replications are written
// as atomic chunks and joined into the tables at the end, in an order of steps
// that may be cut off anywhere and taken up again.
package store

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofrs/flock"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/oracle"
)

const lockFile = ".lock"

// Conflict says that a folder holds something else, or is in use. It is bad input.
type Conflict struct{ error }

// Conflictf makes a Conflict.
func Conflictf(format string, args ...any) error { return Conflict{fmt.Errorf(format, args...)} }

// Folder is a results folder, locked for writing.
type Folder struct {
	Dir      string
	Manifest *Manifest
	shard    Shard
	lock     io.Closer
	chunks   chunks
}

// Run is what a folder is to hold.
type Run struct {
	Manifest  *Manifest
	Scenario  []byte
	Solutions []oracle.Solution
	// Builtins is as for [scenario.Differences].
	Builtins []game.Description
}

// Open makes a folder for a run, or takes up one that holds a part of the same run.
func Open(dir string, run Run) (_ *Folder, err error) {
	lock, err := Claim(dir, ManifestFile)
	if err != nil {
		return nil, err
	}
	f := &Folder{Dir: dir, Manifest: run.Manifest, lock: lock}
	defer func() {
		if err != nil {
			err = errors.Join(err, f.Close())
		}
	}()
	if f.shard, err = ParseShard(run.Manifest.Shard); err != nil {
		return nil, err
	}
	old, err := ReadManifest(dir)
	switch {
	case err == nil:
		err = f.resume(old, run)
	case errors.Is(err, fs.ErrNotExist):
		err = nil
	default:
		err = Conflict{err}
	}
	if err != nil {
		return nil, err
	}
	return f, f.begin(run)
}

// Claim locks a folder that is new, empty, or Oligo's by the file that marks it.
func Claim(dir, marker string) (io.Closer, error) {
	entries, err := os.ReadDir(dir)
	if info, statErr := os.Stat(dir); statErr == nil && !info.IsDir() {
		return nil, Conflictf("%s is a file; give --out a new or empty folder", dir)
	} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("cannot use the results folder: %w", err)
	}
	if !slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == marker }) {
		for _, e := range entries {
			if !slices.Contains([]string{lockFile, marker + Partial, ".DS_Store"}, e.Name()) {
				return nil, Conflictf("%s holds other files, such as %s; give --out a new or empty folder", dir, e.Name())
			}
		}
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, fmt.Errorf("cannot make the results folder: %w; give --out a place where you may write", err)
	}
	lock := flock.New(filepath.Join(dir, lockFile), flock.SetPermissions(0o666), flock.SetFlag(os.O_CREATE|os.O_RDWR))
	if locked, err := lock.TryLock(); err != nil {
		return nil, fmt.Errorf("cannot write to the results folder: %w; give --out a place where you may write", err)
	} else if !locked {
		return nil, Conflictf("another oligo is writing to %s; wait for it to end, or give --out another folder", dir)
	}
	return lock, nil
}

// begin writes what is known before anything runs. The manifest goes first, as it marks the folder as Oligo's.
func (f *Folder) begin(run Run) error {
	if err := f.saveManifest(); err != nil {
		return err
	}
	if !f.Manifest.Complete {
		for _, name := range []string{SummaryFile, ComparisonsFile, ReportFile} {
			if err := os.Remove(f.path(name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
	}
	err := WriteFile(f.path(ScenarioFile), func(w io.Writer) error {
		_, err := w.Write(run.Scenario)
		return err
	})
	if err != nil || f.Manifest.Complete { // finished rows keep the equilibria that they were scored against
		return err
	}
	return WriteJSON(f.path(SolutionsFile), oracle.Solutions{Variants: run.Solutions})
}

// Reopen locks a folder whose tables are whole, and checks them.
func Reopen(dir string) (*Folder, error) {
	m, err := Finished(dir)
	if err != nil {
		return nil, err
	}
	lock, err := Claim(dir, ManifestFile)
	if err != nil {
		return nil, err
	}
	return &Folder{Dir: dir, Manifest: m, lock: lock}, nil
}

// Finished reads the manifest of a folder that is complete and unchanged.
func Finished(dir string) (*Manifest, error) {
	m, err := ReadManifest(dir)
	if err != nil {
		return nil, Conflict{err}
	}
	if !m.Complete {
		return nil, Conflictf("%s is unfinished; run the command that made it again, and it will go on", describe(dir, m))
	}
	return m, verify(dir, m)
}

func describe(dir string, m *Manifest) string {
	if m.Shard == "" {
		return dir
	}
	return fmt.Sprintf("%s (shard %s)", dir, m.Shard)
}

// Finish marks the folder as complete.
func (f *Folder) Finish() error {
	f.Manifest.Complete = true
	return f.saveManifest()
}

// Close releases the folder.
func (f *Folder) Close() error { return f.lock.Close() }

func (f *Folder) path(name string) string { return filepath.Join(f.Dir, name) }

func (f *Folder) saveManifest() error {
	return WriteJSON(f.path(ManifestFile), f.Manifest)
}

func bullets(lines []string) string {
	const most = 8
	if len(lines) > most {
		lines = append(lines[:most:most], fmt.Sprintf("and %d more", len(lines)-most))
	}
	return "\n  " + strings.Join(lines, "\n  ")
}
