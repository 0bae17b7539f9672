package record

import (
	"strconv"

	"github.com/oligo-sim/oligo/framework/internal/store"
)

// Each function here appends cells to a row, with a comma before each.

func appendNumbers(row []byte, values ...float64) []byte {
	for _, value := range values {
		row = store.AppendNumber(row, value)
	}
	return row
}

// appendPadded fills width cells, of which those beyond the values are empty.
func appendPadded(row []byte, values []float64, width int) []byte {
	row = appendNumbers(row, values...)
	for range width - len(values) {
		row = append(row, ',')
	}
	return row
}

// appendOptional leaves the cell empty if the value is the one that stands for none.
func appendOptional(row []byte, value, none int64) []byte {
	if value == none {
		return append(row, ',')
	}
	return store.AppendInt(row, value)
}

func appendBool(row []byte, value bool) []byte {
	return strconv.AppendBool(append(row, ','), value)
}

func appendText(row []byte, text string) []byte {
	return append(append(row, ','), store.Text(text)...)
}
