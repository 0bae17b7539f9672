package store

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestAFolderWithOnlyLitterIsEmpty(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{".gitkeep", ".gitignore", "desktop.ini", "Desktop.INI", "Thumbs.db", ".DS_Store", "._draft"} {
		must(t, os.WriteFile(filepath.Join(dir, name), nil, 0o666))
	}
	must(t, CheckClaim(dir, ManifestFile))
	must(t, os.WriteFile(filepath.Join(dir, "draft.tex"), nil, 0o666))
	before := snapshot(t, dir)
	_, err := Open(dir, runOf(1))
	refused(t, err, "other files, such as draft.tex")
	sameFiles(t, snapshot(t, dir), before)
}

func TestOneWriterAtATime(t *testing.T) {
	dir := t.TempDir()
	first := open(t, dir, runOf(1))
	_, err := Open(dir, runOf(1))
	refused(t, err, "another oligo is writing")
	_, err = Inspect(dir, runOf(1))
	must(t, err)
	must(t, first.Close())
	complete(t, dir, runOf(1))
}

func TestAFailedLockGivesItsRealCause(t *testing.T) {
	for cause, want := range map[syscall.Errno]string{
		syscall.ENOSYS: "grants no flock, so give --out a folder on another, or have it mounted with locks",
		syscall.ENOLCK: "mounted with locks",
		syscall.EACCES: "where you may write",
		syscall.EROFS:  "where you may write",
		syscall.ENOSPC: syscall.ENOSPC.Error(),
	} {
		message := explain("cannot lock out", &fs.PathError{Op: "flock", Path: "out/.lock", Err: cause}).Error()
		if !strings.HasSuffix(message, want) || !strings.Contains(message, cause.Error()) {
			t.Errorf("%q does not end with %q", message, want)
		}
	}
}
