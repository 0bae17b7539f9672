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
	"syscall"

	"github.com/gofrs/flock"
)

const lockFile = ".lock"

// Conflict says that a folder holds something else, or is in use. It is bad input.
type Conflict struct{ error }

// Conflictf makes a Conflict.
func Conflictf(format string, args ...any) error { return Conflict{fmt.Errorf(format, args...)} }

// litter is what version control and file managers leave in a folder that its owner calls empty.
var litter = []string{
	".gitkeep", ".keep", ".gitignore", ".gitattributes",
	".ds_store", ".localized", "icon\r", "desktop.ini", "thumbs.db", ".directory", ".ipynb_checkpoints", "lost+found",
}

func isLitter(name string) bool {
	return slices.Contains(litter, strings.ToLower(name)) || strings.HasPrefix(name, "._") || strings.HasPrefix(name, ".nfs")
}

// CheckClaim refuses a folder unless it is new, empty, or Oligo's by the file that marks it.
func CheckClaim(dir, marker string) error {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return Conflictf("%s is a file; give --out a new or empty folder", dir)
	}
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("cannot use the results folder: %w", err)
	}
	if slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == marker }) {
		return nil
	}
	for _, entry := range entries {
		if name := entry.Name(); name != lockFile && name != marker+partial && !isLitter(name) {
			return Conflictf("%s holds other files, such as %s; give --out a new or empty folder", dir, name)
		}
	}
	return nil
}

// Claim makes and locks a folder that passes [CheckClaim].
func Claim(dir, marker string) (io.Closer, error) {
	if err := CheckClaim(dir, marker); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, explain("cannot make the results folder", err)
	}
	lock := flock.New(filepath.Join(dir, lockFile), flock.SetPermissions(0o666), flock.SetFlag(os.O_CREATE|os.O_RDWR))
	locked, err := lock.TryLock()
	if err != nil {
		return nil, explain("cannot lock "+dir, err)
	}
	if !locked {
		return nil, Conflictf("another oligo is writing to %s; wait for it to end, or give --out another folder", dir)
	}
	return lock, nil
}

// explain adds to the system's error the fix that goes with it, if there is one.
func explain(what string, err error) error {
	switch {
	case errors.Is(err, errors.ErrUnsupported), errors.Is(err, syscall.ENOLCK):
		return fmt.Errorf("%s: %w; its file system grants no flock, so give --out a folder on another, or have it mounted with locks", what, err)
	case errors.Is(err, fs.ErrPermission), errors.Is(err, syscall.EROFS):
		return fmt.Errorf("%s: %w; give --out a place where you may write", what, err)
	}
	return fmt.Errorf("%s: %w", what, err)
}
