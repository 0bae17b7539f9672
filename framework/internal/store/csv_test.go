package store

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
		writer := csv.NewWriter(&text)
		writer.UseCRLF = rapid.Bool().Draw(t, "CRLF")
		if err := writer.WriteAll(rows); err != nil {
			t.Fatal(err)
		}
		scanner := newRowScanner(strings.NewReader(text.String()))
		for _, want := range append(rows, nil) {
			got, err := scanner.next()
			if err != nil || !slices.EqualFunc(got, want, func(a []byte, b string) bool { return string(a) == b }) {
				t.Fatalf("got %q, %v; want %q", got, err, want)
			}
		}
		if scanner.offset != int64(text.Len()) {
			t.Fatalf("the offset is %d of %d", scanner.offset, text.Len())
		}
	})
}

// BenchmarkRows splits a thousand rows of metrics.csv, with this package's scanner and with the library's.
func BenchmarkRows(b *testing.B) {
	text := strings.Repeat("stickiness=0.2,17,42,53624,5462"+strings.Repeat(",362.93088583511644", 6)+",0,0\n", 1000)
	b.Run("store", func(b *testing.B) {
		for b.Loop() {
			scanner := newRowScanner(strings.NewReader(text))
			for range 1000 {
				_, _ = scanner.next()
			}
		}
	})
	b.Run("encoding/csv", func(b *testing.B) {
		for b.Loop() {
			reader := csv.NewReader(strings.NewReader(text))
			reader.ReuseRecord = true
			for range 1000 {
				_, _ = reader.Read()
			}
		}
	})
}
