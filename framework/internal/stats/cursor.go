package stats

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/oligo-sim/oligo/framework/internal/store"
)

// folder opens the tables of a results folder. It keeps the first fault that any
// cursor meets, and from then on every cursor is at its end, so that callers
// need to check only once.
type folder struct {
	dir      string
	manifest *store.Manifest
	tables   []*table
	err      error
}

type table struct {
	*folder
	name    string
	file    *os.File
	columns map[string]int
	first   mark
}

// mark is where a row starts, and the number of the line before it.
type mark struct {
	offset int64
	line   int
}

// cursor is at one row of a table, or at the end if row is nil.
type cursor struct {
	*table
	reader      *rowReader
	start, here mark
	line        int
	row         [][]byte
	replication int64
}

func (f *folder) open(name string) *table {
	t := &table{folder: f, name: name, columns: map[string]int{}}
	if f.err != nil {
		return t
	}
	if t.file, f.err = os.Open(filepath.Join(f.dir, name)); f.err != nil {
		return t
	}
	f.tables = append(f.tables, t)
	reader := newRowReader(t.file)
	head, err := reader.read()
	if err != nil || len(head) < 2 || string(head[0]) != "variant" || string(head[1]) != "replication" {
		t.failAt(1, "the header does not start with variant,replication")
	}
	for i, column := range head {
		if _, twice := t.columns[string(column)]; twice {
			t.failAt(1, "there are two columns %q", column)
		}
		t.columns[string(column)] = i
	}
	t.first = mark{reader.offset, 1}
	return t
}

// close returns the first fault. A changed digit breaks no rule of the format, so
// the checksums have the last word.
func (f *folder) close() error {
	for _, t := range f.tables {
		if want := f.manifest.Files[t.name]; want != "" && f.err == nil {
			hash := sha256.New()
			if _, f.err = io.Copy(hash, t.from(0)); f.err == nil && hex.EncodeToString(hash.Sum(nil)) != want {
				f.err = fmt.Errorf("%s has changed since the run: its checksum is not the manifest's; %s", t.file.Name(), mend)
			}
		}
		_ = t.file.Close() // it was only read
	}
	return f.err
}

const mend = "restore the file, or run the scenario again into a new folder"

func (t *table) failAt(line int, format string, args ...any) {
	if t.err == nil {
		t.err = fmt.Errorf("%s:%d: %s; %s", filepath.Join(t.dir, t.name), line, fmt.Sprintf(format, args...), mend)
	}
}

// column is the position of a column that must be there.
func (t *table) column(name string) int {
	i, ok := t.columns[name]
	if !ok {
		t.failAt(1, "there is no column %q", name)
	}
	return i
}

func (t *table) from(offset int64) io.Reader {
	return io.NewSectionReader(t.file, offset, math.MaxInt64-offset)
}

// at starts a cursor of its own at a row that another has passed.
func (t *table) at(m mark) *cursor {
	c := &cursor{table: t, reader: newRowReader(t.from(m.offset)), start: m, line: m.line}
	c.next()
	return c
}

func (c *cursor) fail(format string, args ...any) { c.failAt(c.line, format, args...) }

func (c *cursor) next() {
	if c.row = nil; c.err != nil {
		return
	}
	c.here = mark{c.start.offset + c.reader.offset, c.line}
	c.line++
	switch row, err := c.reader.read(); {
	case err != nil:
		c.fail("%v", err)
	case row == nil:
	case len(row) != len(c.columns):
		c.fail("the row has %d cells, and the header %d", len(row), len(c.columns))
	default:
		c.row = row
		c.replication = c.whole(1)
	}
}

// of says whether the row belongs to a variant, given as its cell.
func (c *cursor) of(variant string) bool {
	return c.err == nil && c.row != nil && string(c.row[0]) == variant
}

// in says whether the row belongs to a replication.
func (c *cursor) in(r run) bool { return c.of(r.variant) && c.replication == r.replication }

// finish checks that no row is left over.
func (c *cursor) finish() {
	if c.row != nil {
		c.fail("replication %d of %q is out of order, or is not one of this run's", c.replication, c.row[0])
	}
}

// number is NaN for an empty cell.
func (c *cursor) number(column int) float64 {
	if len(c.row[column]) == 0 {
		return math.NaN()
	}
	x, err := strconv.ParseFloat(string(c.row[column]), 64)
	if err != nil || !defined(x) {
		c.refuse(column, "a finite number")
	}
	return x
}

func (c *cursor) whole(column int) int64 {
	n, err := strconv.ParseInt(string(c.row[column]), 10, 64)
	if err != nil || n < 0 {
		c.refuse(column, "a whole number")
	}
	return n
}

// choice is the position of a cell among those allowed.
func (c *cursor) choice(column int, allowed ...string) int {
	for i, word := range allowed {
		if word == string(c.row[column]) {
			return i
		}
	}
	c.refuse(column, `one of "`+strings.Join(allowed, `", "`)+`"`)
	return 0
}

func (c *cursor) refuse(column int, want string) {
	for name, i := range c.columns {
		if i == column {
			c.fail("%s is %.40q, which is not %s", name, c.row[column], want)
		}
	}
}

// cell is a variant's name as a rowReader gives it back.
func cell(name string) string {
	text := store.Text(name)
	if strings.HasPrefix(text, `"`) {
		return strings.ReplaceAll(text[1:len(text)-1], `""`, `"`)
	}
	return text
}
