package store

import (
	"strconv"
	"strings"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// AppendNumber appends a comma and a cell that reads back exactly, or an empty
// one for what is not finite.
func AppendNumber(row []byte, value float64) []byte {
	row = append(row, ',')
	if !numeric.Number(value).Defined() {
		return row
	}
	return strconv.AppendFloat(row, value+0, 'g', -1, 64) // adding 0 turns −0 into 0
}

// AppendInt appends a comma and a whole number.
func AppendInt(row []byte, value int64) []byte {
	return strconv.AppendInt(append(row, ','), value, 10)
}

// Text is free text as a CSV cell.
func Text(text string) string {
	text = harmless(text)
	if strings.ContainsAny(text, `,";`) {
		return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return text
}

// harmless puts text on one line. A leading apostrophe keeps a spreadsheet from
// running what looks like a formula.
func harmless(text string) string {
	text = strings.Map(func(r rune) rune { return max(r, ' ') }, text)
	trimmed := strings.TrimLeft(text, " ")
	if trimmed != "" && strings.ContainsRune("=+-@'", rune(trimmed[0])) {
		return "'" + text
	}
	return text
}

// Rows holds whole lines for each table, by its file's name.
type Rows map[string][]byte

// Key is how each row of a replication starts, up to the comma that follows.
func Key(variant string, replication int) []byte {
	return AppendInt([]byte(Text(variant)), int64(replication))
}
