package store

import (
	"encoding/json"
	"path/filepath"
	"strconv"
	"strings"
)

// Point holds a variant's value of each swept key.
type Point []any

// UnmarshalJSON reads a whole number as a scenario gives it, so that a large seed keeps its digits.
func (p *Point) UnmarshalJSON(data []byte) error {
	var texts []json.RawMessage
	if err := json.Unmarshal(data, &texts); err != nil {
		return err
	}
	*p = make(Point, len(texts))
	for i, text := range texts {
		if whole, err := strconv.ParseInt(string(text), 10, 64); err == nil {
			(*p)[i] = whole
		} else if err := json.Unmarshal(text, &(*p)[i]); err != nil {
			return err
		}
	}
	return nil
}

// WriteVariants writes variants.csv: each variant's baseline, and its value of each swept key.
func WriteVariants(dir string, m *Manifest) error {
	header := []string{"variant", "baseline"}
	for _, key := range m.Sweep {
		header = append(header, Text(key))
	}
	lines := []string{strings.Join(header, ",")}
	for _, v := range m.Variants {
		row := make([]string, len(header))
		row[0], row[1] = Text(v.Name), Text(v.Baseline)
		for i, value := range v.Point[:min(len(v.Point), len(m.Sweep))] {
			row[2+i] = pointCell(value)
		}
		lines = append(lines, strings.Join(row, ","))
	}
	return WriteFile(filepath.Join(dir, VariantsFile), asBytes([]byte(strings.Join(lines, "\n")+"\n")))
}

// pointCell writes text and numbers as such, and a list or a table as JSON.
func pointCell(value any) string {
	encoded, _ := json.Marshal(value) // the manifest holds it as JSON
	switch value := value.(type) {
	case nil:
		return ""
	case string:
		return Text(value)
	case int64, float64:
		return string(encoded)
	}
	return Text(string(encoded))
}
