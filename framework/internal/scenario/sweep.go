package scenario

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/oligo-sim/oligo/framework/internal/scenario/params"
)

// MaxVariants is the most variants that a scenario may have.
const MaxVariants = 100_000

// flatten turns a table of paths into overrides. A key with dots is a whole path,
// and TOML's own nesting is followed down to what isValue accepts.
func (s *source) flatten(table map[string]any, at, prefix []string, rank int, isValue func(map[string]any) bool) []override {
	var list []override
	for _, key := range slices.Sorted(maps.Keys(table)) {
		here, path := append(slices.Clip(at), key), slices.Concat(prefix, strings.Split(key, "."))
		if nested, ok := table[key].(map[string]any); ok && len(nested) > 0 && !strings.Contains(key, ".") && !isValue(nested) {
			list = append(list, s.flatten(nested, here, path, rank, isValue)...)
		} else {
			list = append(list, override{path, table[key], rank, func() string { return s.locate(here) }})
		}
	}
	return list
}

// generalFirst orders the overrides of one table, so that the more specific wins.
func generalFirst(a, b override) int {
	return cmp.Or(cmp.Compare(len(a.path), len(b.path)), slices.Compare(a.path, b.path)) // "*" sorts before digits
}

// axis is one key of a sweep.
type axis struct {
	override
	values []any
	labels []string
}

// axes reads the sweep in the file's order, without the keys that a flag ends.
func (s *source) axes(sweep map[string]any, meta toml.MetaData, flags []override) ([]axis, error) {
	keys := s.flatten(sweep, []string{"sweep"}, nil, bySweep, func(t map[string]any) bool { return t["from"] != nil || t["to"] != nil })
	order := map[string]int{}
	for i, key := range meta.Keys() {
		if key[0] == "sweep" {
			order[strings.Join(key[1:], ".")] = i
		}
	}
	slices.SortStableFunc(keys, func(a, b override) int { return order[strings.Join(a.path, ".")] - order[strings.Join(b.path, ".")] })
	keys = slices.DeleteFunc(keys, func(key override) bool {
		return slices.ContainsFunc(flags, func(flag override) bool { return flag.covers(key.path) })
	})
	var axes []axis
	for i, key := range keys {
		name := key.path[len(key.path)-1]
		for j, other := range keys {
			if j != i && slices.Equal(other.path, key.path) {
				return nil, key.errorf("this is swept twice; keep one")
			}
			if _, err := strconv.Atoi(name); err == nil || name == "*" || j != i && other.path[len(other.path)-1] == name {
				name = strings.Join(key.path, ".")
			}
		}
		a, err := newAxis(key, name)
		if err != nil {
			return nil, err
		}
		axes = append(axes, a)
	}
	return axes, nil
}

func newAxis(key override, name string) (axis, error) {
	a := axis{override: key}
	switch v := key.value.(type) {
	case []any:
		a.values = v
	case map[string]any:
		var err error
		if a.values, err = expandRange(v); err != nil {
			return a, key.errorf("%v", err)
		}
	}
	if len(a.values) == 0 {
		return a, key.errorf("a sweep takes a list of values, or a range such as { from = 0.1, to = 0.9, step = 0.1 }")
	}
	seen := map[string]bool{}
	for i, value := range a.values {
		text := label(value)
		if seen[text] {
			return a, key.errorf("%s is in the sweep twice; keep one", text)
		}
		seen[text] = true
		if len(text) > 40 || strings.ContainsFunc(text, isControl) {
			text = "#" + strconv.Itoa(i+1)
		}
		a.labels = append(a.labels, name+"="+text)
	}
	return a, nil
}

func isControl(r rune) bool { return r < ' ' || r == 0x7f }

// label writes a value so that 60 and 60.0 look alike.
func label(value any) string {
	switch v := value.(type) {
	case float64:
		if v == math.Trunc(v) && math.Abs(v) <= 1<<53 {
			return strconv.FormatInt(int64(v), 10)
		}
	case []any:
		parts := make([]string, len(v))
		for i := range v {
			parts[i] = label(v[i])
		}
		return "[" + strings.Join(parts, " ") + "]"
	case map[string]any:
		var parts []string
		for _, key := range slices.Sorted(maps.Keys(v)) {
			parts = append(parts, key+"="+label(v[key]))
		}
		return "{" + strings.Join(parts, " ") + "}"
	}
	return fmt.Sprint(value)
}

func expandRange(table map[string]any) ([]any, error) {
	var r struct {
		From  float64  `key:"from" required:"true" help:"the first value"`
		To    float64  `key:"to" required:"true" help:"the last value"`
		Step  *float64 `key:"step" above:"0"`
		Count *int     `key:"count" min:"2"`
	}
	if fault := params.Decode(&r, table); fault != nil {
		return nil, fmt.Errorf("%s: %s", fault.Key, fault.Reason)
	}
	step := 1.0
	switch {
	case r.To <= r.From:
		return nil, fmt.Errorf("the range ends at %v, which is not above its start", r.To)
	case r.Step != nil && r.Count != nil:
		return nil, fmt.Errorf("give the range a step or a count, not both")
	case r.Step != nil:
		step = *r.Step
	case r.Count != nil:
		step = (r.To - r.From) / float64(*r.Count-1)
	case r.From != math.Trunc(r.From) || r.To != math.Trunc(r.To):
		return nil, fmt.Errorf("give the range a step or a count")
	}
	steps := math.Floor((r.To-r.From)/step + 1e-9)
	if !(steps < MaxVariants) {
		return nil, fmt.Errorf("the range has more than the limit of %d values", MaxVariants)
	}
	// Round to twelve digits of the step, so that 0.1 + 0.2 is 0.3.
	decimals := max(0, 11-int(math.Floor(math.Log10(max(step, math.Abs(r.From)/1e3, math.Abs(r.To)/1e3)))))
	values := make([]any, int(steps)+1)
	for i := range values {
		rounded, err := strconv.ParseFloat(strconv.FormatFloat(r.From+float64(i)*step, 'f', decimals, 64), 64)
		if err != nil {
			return nil, err
		}
		values[i] = rounded + 0
	}
	return values, nil
}
