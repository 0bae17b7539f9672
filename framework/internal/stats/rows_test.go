package stats

import (
	"encoding/csv"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestRowsReadBackWhatTheLibraryWrites(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		cells := rapid.SliceOfN(rapid.StringOf(rapid.SampledFrom([]rune(`a,"; é`))), 2, 5)
		rows := rapid.SliceOf(cells).Draw(t, "rows")
		var text strings.Builder
		if err := csv.NewWriter(&text).WriteAll(rows); err != nil {
			t.Fatal(err)
		}
		reader := newRowReader(strings.NewReader(text.String()))
		for _, want := range append(rows, nil) {
			got, err := reader.read()
			if err != nil || !slices.EqualFunc(got, want, func(a []byte, b string) bool { return string(a) == b }) {
				t.Fatalf("got %q, %v; want %q", got, err, want)
			}
		}
		if reader.offset != int64(text.Len()) {
			t.Fatalf("the offset is %d of %d", reader.offset, text.Len())
		}
	})
}
