package report

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// table is text in columns, for a terminal or a page. One with no rows is not shown.
type table struct {
	Title, Note string
	Head        []string
	Rows        [][]string
	// Labels is how many of the first columns say what a row is about.
	Labels int
}

// add starts a row.
func (t *table) add(cells ...string) { t.Rows = append(t.Rows, cells) }

// extend adds cells to the last row.
func (t *table) extend(cells ...string) {
	last := len(t.Rows) - 1
	t.Rows[last] = append(t.Rows[last], cells...)
}

// lines lists the head and the rows.
func (t table) lines() [][]string { return append([][]string{t.Head}, t.Rows...) }

func (t *table) dropColumn(i int) {
	t.Head = slices.Delete(t.Head, i, i+1)
	for r := range t.Rows {
		t.Rows[r] = slices.Delete(t.Rows[r], i, i+1)
	}
	if i < t.Labels {
		t.Labels--
	}
}

// tidy drops the columns that hold nothing.
func (t table) tidy() table {
	for i := len(t.Head) - 1; i >= t.Labels; i-- {
		filled := func(row []string) bool { return row[i] != none && row[i] != "" }
		if !slices.ContainsFunc(t.Rows, filled) {
			t.dropColumn(i)
		}
	}
	if len(t.Head) == t.Labels {
		t.Rows = nil
	}
	return t
}

// transposed makes columns of the rows of a table that has one label.
func (t table) transposed() table {
	lines := make([][]string, len(t.Head))
	for _, row := range t.lines() {
		for i, text := range row {
			lines[i] = append(lines[i], text)
		}
	}
	t.Head, t.Rows = lines[0], lines[1:]
	return t
}

// print writes the table for a terminal, without its note.
func (t table) print(w io.Writer) {
	if len(t.Rows) == 0 {
		return
	}
	var lines [][]string
	for _, row := range t.lines() {
		line := make([]string, len(row))
		for i, text := range row {
			line[i] = clean(text)
			if i < t.Labels {
				line[i] = abridge(line[i])
			}
		}
		lines = append(lines, line)
	}
	fmt.Fprintln(w)
	paragraph(w, t.Title)
	widths := columnWidths(lines)
	for _, line := range lines {
		var b strings.Builder
		for i, text := range line {
			b.WriteString("  " + text + padding(text, widths[i]))
		}
		fmt.Fprintln(w, strings.TrimRight(b.String(), " "))
	}
}

func columnWidths(lines [][]string) []int {
	widths := make([]int, len(lines[0]))
	for _, line := range lines {
		for i, text := range line {
			widths[i] = max(widths[i], textWidth(text))
		}
	}
	return widths
}

func padding(text string, room int) string { return strings.Repeat(" ", room-textWidth(text)) }

// abridge cuts a long label in the middle, since variants' names differ at their ends.
func abridge(label string) string {
	const half = 24
	if runes := []rune(label); len(runes) > 2*half+1 {
		return string(runes[:half]) + "…" + string(runes[len(runes)-half:])
	}
	return label
}

// paragraph prints text in lines that fit a terminal.
func paragraph(w io.Writer, text string) { wrap(w, "", text, 96) }

func wrap(w io.Writer, indent, text string, room int) {
	line := indent
	for word := range strings.FieldsSeq(clean(text)) {
		switch {
		case line == indent:
			line += word
		case textWidth(line)+1+textWidth(word) <= room:
			line += " " + word
		default:
			fmt.Fprintln(w, line)
			line = indent + word
		}
	}
	if line != indent {
		fmt.Fprintln(w, line)
	}
}

// textWidth is the room that text takes on a terminal.
func textWidth(text string) int {
	columns := 0
	for _, r := range text {
		kind := width.LookupRune(r).Kind()
		if kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			columns += 2
		} else if !unicode.Is(unicode.Mn, r) {
			columns++
		}
	}
	return columns
}
