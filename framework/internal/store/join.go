package store

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/csv"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
)

// Join moves the chunks into the tables, once nothing is missing.
func (f *Folder) Join(headers Rows) error {
	variants := f.Manifest.Variants
	if !slices.ContainsFunc(variants, func(v Variant) bool { return v.Joined < v.Replications }) {
		return os.RemoveAll(f.path(chunkFolder))
	}
	return f.rewrite(func(w io.Writer, table string) (err error) {
		old := &tableReader{}
		if variants[0].Joined > 0 {
			if old, err = openTable(f.path(table)); err != nil {
				return err
			}
			defer func() { err = errors.Join(err, old.close()) }()
		}
		if _, err := w.Write(headers[table]); err != nil {
			return err
		}
		for i, v := range variants {
			// An interrupted join may have left rows that the chunks hold too.
			name := []byte(Text(v.Name) + ",")
			if err := errors.Join(old.copyTo(w, name, v.Joined), old.copyTo(io.Discard, name, math.MaxInt)); err != nil {
				return err
			}
			for _, c := range f.chunks.of[i] {
				if err := c.copyTo(w, f.Dir, table); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// rewrite replaces each table with all of the folder's replications.
func (f *Folder) rewrite(write func(w io.Writer, table string) error) error {
	// Until the last table is in place, the old checksums hold for only some.
	m := f.Manifest
	m.Files, m.Complete = nil, false
	if err := f.saveManifest(); err != nil {
		return err
	}
	sums := map[string]string{}
	for _, table := range Tables {
		sum := sha256.New()
		if err := WriteFile(f.path(table), func(w io.Writer) error { return write(io.MultiWriter(w, sum), table) }); err != nil {
			return err
		}
		sums[table] = hex.EncodeToString(sum.Sum(nil))
	}
	m.Files = sums
	for i := range m.Variants {
		m.Variants[i].Joined = m.Variants[i].Replications
	}
	if err := f.saveManifest(); err != nil {
		return err
	}
	f.chunks.of = nil
	return os.RemoveAll(f.path(chunkFolder))
}

// Failures counts the failed replications in the joined tables.
func (f *Folder) Failures() (count int, err error) {
	file, err := os.Open(f.path(Outcomes))
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	rows := csv.NewReader(file)
	rows.ReuseRecord = true
	for {
		row, err := rows.Read()
		if errors.Is(err, io.EOF) {
			return count, nil
		} else if err != nil {
			return 0, err
		}
		if len(row) > 2 && row[2] == Failed {
			count++
		}
	}
}

// tableReader goes through a table's rows in order. The zero value has none.
type tableReader struct {
	file   *os.File
	lines  *bufio.Scanner
	header []byte
	row    []byte // nil after the last
}

func openTable(path string) (*tableReader, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	t := &tableReader{file: file, lines: bufio.NewScanner(file)}
	t.lines.Buffer(nil, math.MaxInt)
	t.next()
	t.header = append(slices.Clone(t.row), '\n')
	t.next()
	return t, nil
}

func (t *tableReader) next() {
	if t.row = nil; t.lines.Scan() {
		t.row = t.lines.Bytes()
	}
}

var newline = []byte{'\n'}

// copyTo writes out the next rows that start with a variant's name, up to a replication.
func (t *tableReader) copyTo(w io.Writer, name []byte, last int) error {
	for ; bytes.HasPrefix(t.row, name); t.next() {
		number, _, _ := bytes.Cut(t.row[len(name):], []byte{','})
		if replication, err := strconv.Atoi(string(number)); err != nil || replication > last {
			break
		}
		if _, err := w.Write(t.row); err != nil {
			return err
		}
		if _, err := w.Write(newline); err != nil {
			return err
		}
	}
	return nil
}

// close reports rows that were left over, which would otherwise be lost.
func (t *tableReader) close() error {
	err := errors.Join(t.lines.Err(), t.file.Close())
	if err == nil && t.row != nil {
		return fmt.Errorf("%s has a row out of place: %.60s", t.file.Name(), t.row)
	}
	return err
}
