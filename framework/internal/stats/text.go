package stats

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// none stands for what is undefined.
const none = "–"

// Table is text in columns, for a terminal or a page.
type Table struct {
	Title, Note string
	Head        []string
	Rows        [][]string
	// Labels is how many of the first columns say what a row is about.
	Labels int
}

// tidy drops the columns that hold nothing.
func (t Table) tidy() Table {
	for i := len(t.Head) - 1; i >= t.Labels; i-- {
		if !slices.ContainsFunc(t.Rows, func(row []string) bool { return row[i] != none && row[i] != "" }) {
			t.Head = slices.Delete(t.Head, i, i+1)
			for r := range t.Rows {
				t.Rows[r] = slices.Delete(t.Rows[r], i, i+1)
			}
		}
	}
	if len(t.Head) == t.Labels {
		t.Rows = nil
	}
	return t
}

// tidy also drops the variants' names if the run is a plain one.
func (view View) tidy(t Table) Table {
	if t = t.tidy(); len(view) == 1 && view[0].Plain() {
		t.Head, t.Labels = t.Head[1:], t.Labels-1
		for r := range t.Rows {
			t.Rows[r] = t.Rows[r][1:]
		}
	}
	return t
}

func (t Table) print(w io.Writer) {
	if len(t.Rows) == 0 {
		return
	}
	lines := append([][]string{t.Head}, t.Rows...)
	widths := make([]int, len(t.Head))
	for n := range lines {
		lines[n] = slices.Clone(lines[n])
		for i, text := range lines[n] {
			if text = Clean(text); i < t.Labels {
				text = abridge(text)
			}
			lines[n][i], widths[i] = text, max(widths[i], columns(text))
		}
	}
	fmt.Fprintln(w)
	paragraph(w, t.Title)
	for _, line := range lines {
		var b strings.Builder
		for i, text := range line {
			b.WriteString("  " + text + strings.Repeat(" ", widths[i]-columns(text)))
		}
		fmt.Fprintln(w, strings.TrimRight(b.String(), " "))
	}
}

// abridge cuts a long label in the middle, since variants' names differ at their ends.
func abridge(label string) string {
	const half = 24
	if runes := []rune(label); len(runes) > 2*half+1 {
		return string(runes[:half]) + "…" + string(runes[len(runes)-half:])
	}
	return label
}

// paragraph prints text in lines that fit a terminal.
func paragraph(w io.Writer, text string) {
	const room = 96
	used, gap := 0, ""
	for word := range strings.FieldsSeq(Clean(text)) {
		if used > 0 && used+1+columns(word) > room {
			used, gap = 0, "\n"
		}
		fmt.Fprint(w, gap, word)
		used, gap = used+1+columns(word), " "
	}
	fmt.Fprintln(w)
}

// columns is the room that text takes on a terminal.
func columns(text string) (n int) {
	for _, r := range text {
		if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			n += 2
		} else if !unicode.Is(unicode.Mn, r) {
			n++
		}
	}
	return n
}

// Clean blanks the characters that would steer a terminal or break an SVG file.
func Clean(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xFFFE || r == 0xFFFF {
			return ' '
		}
		return r
	}, text)
}

// Digits writes x to so many significant digits, as 0.0123, 1234 or 7.2e8.
func Digits(x float64, digits int) string {
	switch size := math.Abs(x); {
	case !defined(x):
		return none
	case size == 0:
		return "0"
	case size >= 1e-4 && size < 1e5:
		return strconv.FormatFloat(x, 'f', max(0, digits-1-magnitude(size)), 64)
	}
	return scientific(x, digits)
}

func scientific(x float64, digits int) string {
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', digits-1, 64), "e")
	if digits > 1 {
		mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".")
	}
	power, _ := strconv.Atoi(exponent) // FormatFloat wrote it
	if power == 0 {
		return mantissa
	}
	return mantissa + "e" + strconv.Itoa(power)
}

func magnitude(x float64) int { return int(math.Floor(math.Log10(x) + 1e-12)) }

// Decimals writes x to so many places, unless that would hide it or run long.
func Decimals(x float64, places int) string {
	if size := math.Abs(x); !(size < 1e5) || size < math.Pow10(1-places) && places > 0 {
		return Digits(x, 3)
	}
	return strconv.FormatFloat(x, 'f', places, 64)
}

// Percent writes a share, and never rounds a few replications to none or to all.
func Percent(x float64) string {
	if !defined(x) {
		return none
	}
	places := 1
	if edge := min(x, 100-x); edge > 0 && edge < 0.1 {
		places = -magnitude(edge)
	}
	return strings.TrimSuffix(strconv.FormatFloat(x, 'f', places, 64), ".0") + "%"
}

// String writes the mean and half the interval, to the digits that the interval supports.
func (e Estimate) String() string {
	half, size := (e.High-e.Low)/2, math.Abs(e.Mean)
	switch {
	case !defined(half) || !defined(size):
		return Digits(e.Mean, 4)
	case half <= 1e-9*size:
		return Digits(e.Mean, 4) + " ± 0"
	case half < 1e-5 && size < 1e-3 || max(half, size) >= 1e5:
		return scientific(e.Mean, 3) + " ± " + scientific(half, 2)
	}
	places := max(0, 1-magnitude(half))
	if size < 0.5*math.Pow10(-places) {
		e.Mean = 0 // and not −0.00
	}
	return fmt.Sprintf("%.*f ± %.*f", places, e.Mean, places, half)
}

// tickText writes a tick in full unless it is long.
func tickText(tick float64) string {
	if tick < 1e5 {
		return strconv.FormatFloat(tick, 'f', 0, 64)
	}
	return Digits(tick, 3)
}

// ticksText writes a number of ticks until something that may not have happened.
func ticksText(ticks float64) string {
	if !defined(ticks) {
		return "not reached"
	}
	return Digits(ticks, 2)
}

// Count writes a number of things, such as "1 variant" or "3 variants".
func Count(n int, thing string) string {
	if n != 1 {
		thing += "s"
	}
	return strconv.Itoa(n) + " " + thing
}

// list joins words as "a, b and c".
func list(words []string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " and " + words[len(words)-1]
}
