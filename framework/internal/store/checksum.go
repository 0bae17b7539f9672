package store

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"os"
	"path/filepath"
)

// Checksum is a file's SHA-256.
func Checksum(path string) (string, error) {
	sum := sha256.New()
	err := copyFile(sum, path)
	return hex.EncodeToString(sum.Sum(nil)), err
}

func copyFile(to io.Writer, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	_, err = io.Copy(to, file)
	return errors.Join(err, file.Close())
}

// verify checks that a folder's tables are as they were written.
func verify(dir string, m *Manifest) error {
	for _, table := range allTables {
		if err := verifyTable(filepath.Join(dir, table), m.Files[table]); err != nil {
			return err
		}
	}
	return nil
}

// verifyTable compares a table with its checksum, if it has one. Line endings
// that git or an editor has changed to CRLF make no difference.
func verifyTable(path, want string) error {
	if want == "" {
		return nil
	}
	sum := sha256.New()
	if err := copyFile(withoutCR{sum}, path); err != nil {
		return Conflictf("%w; %s", err, Restore)
	}
	if hex.EncodeToString(sum.Sum(nil)) != want {
		return Conflictf("%s has changed since it was written; %s", path, Restore)
	}
	return nil
}

// withoutCR drops carriage returns, which no cell holds.
type withoutCR struct{ to io.Writer }

func (w withoutCR) Write(data []byte) (int, error) {
	for part := range bytes.SplitSeq(data, []byte{'\r'}) {
		if _, err := w.to.Write(part); err != nil {
			return 0, err
		}
	}
	return len(data), nil
}
