package store

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"os"
	"slices"
)

// Join moves the chunks into the tables, once nothing is missing.
func (f *Folder) Join(headers Rows) error {
	variants := f.Manifest.Variants
	if !slices.ContainsFunc(variants, func(v Variant) bool { return v.Joined < v.Replications }) {
		return os.RemoveAll(f.path(chunkFolder))
	}
	return f.rewrite(func(w io.Writer, table string) error {
		if _, err := w.Write(headers[table]); err != nil {
			return err
		}
		return f.joinRows(w, table)
	})
}

// joinRows writes each variant's rows from the table as it stands, and then those from its chunks.
func (f *Folder) joinRows(w io.Writer, table string) (err error) {
	old := &Cursor{}
	if f.Manifest.Variants[0].Joined > 0 {
		reader := &Reader{dir: f.Dir}
		defer func() { err = errors.Join(err, reader.Close()) }()
		old = reader.Open(table).Start()
	}
	for i, v := range f.Manifest.Variants {
		if err := old.copyRows(w, v.Name, v.Joined); err != nil {
			return err
		}
		// An interrupted join may have left rows that the chunks hold too.
		for old.Of(v.Name) {
			old.Next()
		}
		for _, c := range f.chunks.of[i] {
			if err := c.copyTo(w, f.Dir, table); err != nil {
				return err
			}
		}
	}
	old.Finish()
	return nil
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
	for _, table := range requiredTables {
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
func (f *Folder) Failures() (int, error) {
	reader := &Reader{dir: f.Dir}
	rows := reader.Open(Outcomes).Start()
	outcome := rows.Column("outcome")
	count := 0
	for ; rows.AtRow(); rows.Next() {
		if string(rows.Cell(outcome)) == Failed {
			count++
		}
	}
	return count, reader.Close()
}

// copyRows writes out the next rows of a variant, up to a replication.
func (c *Cursor) copyRows(w io.Writer, variant string, last int) error {
	for ; c.Of(variant) && c.Replication <= int64(last); c.Next() {
		// The line ending follows the text in the scanner's buffer, so this allocates nothing.
		if _, err := w.Write(append(c.rows.text, '\n')); err != nil {
			return err
		}
	}
	return nil
}
