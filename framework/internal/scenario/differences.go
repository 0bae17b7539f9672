package scenario

import (
	"bytes"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/oligo-sim/oligo/framework/internal/scenario/params"
)

// Differences compares two files from [Scenario.Resolve], and words each way in
// which they would give different rows. The number of replications, deadlines,
// the heading and the folders that programs are in make no difference.
func Differences(there, here []byte) ([]string, error) {
	if bytes.Equal(there, here) {
		return nil, nil
	}
	var variants [2][]*Variant
	var names [2][]any
	for i, data := range [][]byte{there, here} {
		s, err := parse("scenario.toml", "", data, nil)
		if err != nil {
			return nil, err
		}
		variants[i] = s.Variants
		for _, v := range s.Variants {
			names[i] = append(names[i], v.Name)
		}
	}
	if !slices.Equal(names[0], names[1]) {
		return []string{difference("the variants", label(names[0]), label(names[1]))}, nil
	}
	var differences []string
	reported := map[string]bool{}
	for i, v := range variants[0] {
		was, is := v.essentials(), variants[1][i].essentials()
		paths := maps.Clone(was)
		maps.Copy(paths, is)
		for _, path := range slices.Sorted(maps.Keys(paths)) {
			if was[path] != is[path] && !reported[path] {
				reported[path] = true
				differences = append(differences, difference(path, was[path], is[path]))
			}
		}
	}
	return differences, nil
}

func difference(what, there, here string) string {
	shorten := func(value string) string {
		if runes := []rune(value); len(runes) > 80 {
			return string(runes[:80]) + "…"
		} else if value == "" {
			return "not set"
		}
		return value
	}
	return fmt.Sprintf("%s: %s there, %s here", what, shorten(there), shorten(here))
}

// essentials holds each value that decides the variant's rows, by its path.
func (v *Variant) essentials() map[string]string {
	found := map[string]string{}
	var add func(prefix string, table map[string]any)
	add = func(prefix string, table map[string]any) {
		for key, value := range table {
			switch inner, nested := value.(map[string]any); {
			case prefix == "" && key == "replications", key == "host", key == "count":
			case nested:
				add(prefix+key+".", inner)
			case key == "command":
				words, _ := value.([]any)
				for _, word := range words {
					text := fmt.Sprint(word)
					if filepath.IsAbs(text) {
						text = filepath.Base(text)
					}
					found[prefix+key] += strconv.Quote(text)
				}
			default:
				found[prefix+key] = label(value)
			}
		}
	}
	add("", params.Encode(v.Settings))
	add("market.", v.Market.table.values)
	owners, _ := seating(v.agents, 0) // a damaged count leaves no seats, which is a difference
	for seat, owner := range owners {
		add("agents."+strconv.Itoa(seat+1)+".", v.agents[owner].values)
	}
	return found
}
