package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
	"github.com/oligo-sim/oligo/framework/internal/stats"
)

// none stands for what is undefined.
const none = "–"

func defined(x float64) bool { return numeric.Number(x).Defined() }

// clean blanks the characters that would steer a terminal or break an SVG file.
func clean(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xFFFE || r == 0xFFFF {
			return ' '
		}
		return r
	}, text)
}

// digits writes x to n significant digits, as 0.0123, 1234 or 7.2e8.
func digits(x float64, n int) string {
	size := math.Abs(x)
	switch {
	case !defined(x):
		return none
	case size == 0:
		return "0"
	case size >= 1e-4 && size < 1e5:
		return strconv.FormatFloat(x, 'f', max(0, n-1-magnitude(size)), 64)
	}
	return scientific(x, n)
}

func scientific(x float64, n int) string {
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', n-1, 64), "e")
	if n > 1 {
		mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".")
	}
	power, _ := strconv.Atoi(exponent) // FormatFloat wrote it
	if power == 0 {
		return mantissa
	}
	return mantissa + "e" + strconv.Itoa(power)
}

func magnitude(x float64) int { return int(math.Floor(math.Log10(x) + 1e-12)) }

// decimals writes x to four places, unless that would hide it or run long.
func decimals(x float64) string {
	if size := math.Abs(x); size >= 1e-3 && size < 1e5 {
		return strconv.FormatFloat(x, 'f', 4, 64)
	}
	return digits(x, 3)
}

// asGiven writes a value with the digits that it was given.
func asGiven(x float64) string {
	if size := math.Abs(x); size >= 1e5 || size < 1e-4 {
		return digits(x, 12)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// percent never rounds a few replications to none or to all.
func percent(x float64) string {
	if !defined(x) {
		return none
	}
	places := 1
	if edge := min(x, 100-x); edge > 0 && edge < 0.1 {
		places = -magnitude(edge)
	}
	return strings.TrimSuffix(strconv.FormatFloat(x, 'f', places, 64), ".0") + "%"
}

// plusMinus writes the mean and half the interval, to the digits that the interval supports.
func plusMinus(s stats.Statistic) string {
	mean := s.Mean
	size := math.Abs(mean)
	half := (s.High - s.Low) / 2
	switch {
	case !defined(half) || !defined(size):
		return digits(mean, 4)
	case half == 0 && mean == 0:
		return "0"
	case half <= 1e-9*size:
		return digits(mean, 4) + " ± 0"
	case half < 1e-5 && size < 1e-3 || max(half, size) >= 1e5:
		return scientific(mean, 3) + " ± " + scientific(half, 2)
	}
	places := max(0, 1-magnitude(half))
	if size < 0.5*math.Pow10(-places) {
		mean = 0 // and not −0.00
	}
	return fmt.Sprintf("%.*f ± %.*f", places, mean, places, half)
}

// cited adds the published value of a statistic, in brackets, to the text of the measured one.
func cited(s stats.Statistic, measured string) string {
	if s.Published == nil {
		return measured
	}
	return measured + " [" + asGiven(*s.Published) + "]"
}

// These write a statistic as a table's cell.
func estimateCell(s stats.Statistic) string      { return cited(s, plusMinus(s)) }
func exactCell(s stats.Statistic) string         { return cited(s, decimals(s.Mean)) }
func percentCell(s stats.Statistic) string       { return cited(s, percent(s.Mean)) }
func digitsCell(s stats.Statistic, n int) string { return cited(s, digits(s.Mean, n)) }

// tickText writes a tick in full unless it is long.
func tickText(tick int64) string {
	if tick < 1e6 {
		return strconv.FormatInt(tick, 10)
	}
	return digits(float64(tick), 4)
}

func intervalText(i stats.Interval) string {
	if i.Ticks() == 0 {
		return "no ticks"
	}
	return "ticks " + tickText(i.From) + " to " + tickText(i.To)
}

// ticksUntil writes a number of ticks until something that may not have happened.
func ticksUntil(ticks float64) string {
	if !defined(ticks) {
		return "not reached"
	}
	return digits(ticks, 2)
}

// rangeText writes the least and the greatest value as "a to b", and is empty if none is defined.
func rangeText(values []float64, n int) string {
	values = filter(values, defined)
	if len(values) == 0 {
		return ""
	}
	ends := []string{digits(slices.Min(values), n), digits(slices.Max(values), n)}
	return strings.Join(slices.Compact(ends), " to ")
}

// count writes a number of things, such as "1 variant" or "3 variants".
func count(n int, thing string) string {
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

func filter[T any](all []T, keep func(T) bool) []T {
	var kept []T
	for _, x := range all {
		if keep(x) {
			kept = append(kept, x)
		}
	}
	return kept
}

func nonEmpty(texts ...string) []string {
	return filter(texts, func(text string) bool { return text != "" })
}

// first is at most the first n of a list.
func first[S ~[]T, T any](all S, n int) S { return all[:min(len(all), n)] }
