package stats

import (
	"bytes"
	"encoding/json"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/oligo-sim/oligo/framework/internal/store"
)

// writeJSON writes summary.json a variant at a time. For a large sweep,
// encoding/json would hold several copies of the whole, and take most of the time.
func (s *Summary) writeJSON(w io.Writer) error {
	var head bytes.Buffer
	if err := store.EncodeJSON(&head, s); err != nil {
		return err
	}
	text := append(bytes.TrimSuffix(head.Bytes(), []byte("\n}\n")), ",\n \"variants\": ["...)
	keys := map[string][]byte{}
	for i, v := range s.Variants {
		if i > 0 {
			text = append(text, ',')
		}
		if _, err := w.Write(v.appendJSON(text, keys)); err != nil {
			return err
		}
		text = make([]byte, 0, 64*len(v.Figures))
	}
	_, err := io.WriteString(w, "\n ]\n}\n")
	return err
}

// appendJSON remembers in keys how the figures' names are written.
func (v *Variant) appendJSON(text []byte, keys map[string][]byte) []byte {
	text = append(append(text, "\n  {\n   \"name\": "...), quoted(v.Name)...)
	if v.Failure != "" {
		text = append(append(text, ",\n   \"failure\": "...), quoted(v.Failure)...)
	}
	text = append(text, ",\n   \"figures\": {"...)
	for i, name := range slices.Sorted(maps.Keys(v.Figures)) {
		if keys[name] == nil {
			keys[name] = slices.Concat([]byte("\n    "), quoted(name), []byte(": "))
		}
		if i > 0 {
			text = append(text, ',')
		}
		switch text = append(text, keys[name]...); {
		case !v.Figures[name].Defined():
			text = append(text, "null"...)
		case isWhole(v.Figure(name)):
			text = strconv.AppendInt(text, int64(v.Figure(name)), 10)
		default:
			text = strconv.AppendFloat(text, v.Figure(name), 'g', -1, 64)
		}
	}
	return append(text, "\n   }\n  }"...)
}

func isWhole(x float64) bool { return x == math.Trunc(x) && math.Abs(x) < 1e15 }

func quoted(s string) []byte {
	text, _ := json.Marshal(s) // any string can be encoded
	return text
}
