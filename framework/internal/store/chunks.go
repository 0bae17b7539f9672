package store

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

// chunkFolder holds the finished replications that are not in the tables yet.
const chunkFolder = "unfinished"

// chunk is a zip archive with each table's rows for one variant's replications
// from first to last, those of the folder's shard.
type chunk struct{ variant, first, last int }

const chunkName = "%d-%d-%d.zip"

func (c chunk) path(dir string) string {
	return filepath.Join(dir, chunkFolder, fmt.Sprintf(chunkName, c.variant+1, c.first, c.last))
}

// chunks lists a folder's chunks by variant, in order.
type chunks struct {
	mutex sync.Mutex
	of    map[int][]chunk
}

func (cs *chunks) add(c chunk) {
	cs.mutex.Lock()
	defer cs.mutex.Unlock()
	if cs.of == nil {
		cs.of = map[int][]chunk{}
	}
	at, _ := slices.BinarySearchFunc(cs.of[c.variant], c, func(a, b chunk) int { return a.first - b.first })
	cs.of[c.variant] = slices.Insert(cs.of[c.variant], at, c)
}

func (cs *chunks) empty() bool { return len(cs.of) == 0 }

// last is the highest replication of a variant in any chunk, or 0.
func (cs *chunks) last(variant int) int {
	if list := cs.of[variant]; len(list) > 0 {
		return list[len(list)-1].last
	}
	return 0
}

// scan finds the chunks that the tables do not hold already.
func (cs *chunks) scan(dir string, m *Manifest) error {
	entries, err := os.ReadDir(filepath.Join(dir, chunkFolder))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for _, e := range entries {
		var c chunk
		if _, err := fmt.Sscanf(e.Name(), chunkName, &c.variant, &c.first, &c.last); err != nil || strings.HasSuffix(e.Name(), Partial) {
			continue
		}
		c.variant--
		if c.variant >= 0 && c.variant < len(m.Variants) && c.first > m.Variants[c.variant].Joined {
			cs.add(c)
		}
	}
	return nil
}

// Span is the replications First, First + Step, … of a variant, Count in all.
type Span struct{ Variant, First, Step, Count int }

// Cut divides the span after its first n replications.
func (s Span) Cut(n int) (head, tail Span) {
	n = min(n, s.Count)
	return Span{s.Variant, s.First, s.Step, n}, Span{s.Variant, s.First + n*s.Step, s.Step, s.Count - n}
}

// Replications lists the span's replications.
func (s Span) Replications() []int {
	list := make([]int, s.Count)
	for i := range list {
		list[i] = s.First + i*s.Step
	}
	return list
}

// Missing lists the replications that are still to be run, in order.
func (f *Folder) Missing() []Span {
	var spans []Span
	for i, v := range f.Manifest.Variants {
		from := v.Joined + 1
		for _, c := range append(slices.Clip(f.chunks.of[i]), chunk{first: v.Replications + 1}) {
			if first := f.shard.first(i, from); first < c.first {
				spans = append(spans, Span{i, first, f.shard.Count, (c.first-1-first)/f.shard.Count + 1})
			}
			from = c.last + 1
		}
	}
	return spans
}

// Count is how many of its replications the folder holds, and how many it is to hold.
func (f *Folder) Count() (held, total int) {
	for i, v := range f.Manifest.Variants {
		if first := f.shard.first(i, 1); first <= v.Replications {
			total += (v.Replications-first)/f.shard.Count + 1
		}
	}
	held = total
	for _, span := range f.Missing() {
		held -= span.Count
	}
	return held, total
}

// Put stores the rows of a span. Several goroutines may call it at once.
func (f *Folder) Put(span Span, rows Rows) error {
	c := chunk{span.Variant, span.First, span.First + (span.Count-1)*span.Step}
	if err := os.MkdirAll(f.path(chunkFolder), 0o777); err != nil {
		return fmt.Errorf("cannot write results: %w", err)
	}
	err := WriteFile(c.path(f.Dir), func(w io.Writer) error {
		archive := zip.NewWriter(w)
		for _, table := range requiredTables {
			part, err := archive.CreateHeader(&zip.FileHeader{Name: table, Method: zip.Store})
			if err != nil {
				return err
			}
			if _, err := part.Write(rows[table]); err != nil {
				return err
			}
		}
		return archive.Close()
	})
	if err == nil {
		f.chunks.add(c)
	}
	return err
}

// copyTo writes out the chunk's rows of one table.
func (c chunk) copyTo(w io.Writer, dir, table string) (err error) {
	archive, err := zip.OpenReader(c.path(dir))
	if err == nil {
		var part fs.File
		if part, err = archive.Open(table); err == nil {
			_, err = io.Copy(w, part)
		}
		err = errors.Join(err, archive.Close())
	}
	if errors.Is(err, zip.ErrFormat) || errors.Is(err, zip.ErrChecksum) {
		return fmt.Errorf("%s is damaged (%w); delete it and run again", c.path(dir), err)
	}
	return err
}
