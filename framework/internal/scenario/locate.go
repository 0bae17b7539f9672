package scenario

import (
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"
)

// locate names the file and the line that come nearest to setting a path, in
// which an entry of an array is its number from 1. The TOML library keeps no
// positions, so this goes through the statements again; only errors need it.
func (s *source) locate(path []string) string {
	best, place := 0, s.name
	var table []string
	entries := map[string]int{} // how many tables each array of tables has so far
	for offset, statement := range s.statements() {
		found := table
		if head := strings.TrimSpace(statement); head[0] == '[' {
			table = nil
			keys := keyParts(s.text[offset : offset+len(statement)])
			for i, key := range keys {
				table = append(table, key)
				array := strings.Join(table, "\x00")
				if i == len(keys)-1 && strings.HasPrefix(head, "[[") {
					entries[array]++
				}
				if n := entries[array]; n > 0 {
					table = append(table, strconv.Itoa(n))
				}
			}
			found = table
		} else if equals := strings.IndexByte(statement, '='); equals >= 0 {
			found = slices.Concat(table, keyParts(s.text[offset:offset+equals]+"= 0"))
		}
		shared := 0
		for shared < min(len(found), len(path)) && found[shared] == path[shared] {
			shared++
		}
		if shared > best {
			best, place = shared, s.at(offset)
		}
	}
	return place
}

// statements yields each header and each assignment, blanked, with its offset.
func (s *source) statements() iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		start, depth := 0, 0
		for i, c := range []byte(s.bare + "\n") {
			switch {
			case c == '[' || c == '{':
				depth++
			case c == ']' || c == '}':
				depth--
			case c == '\n' && depth == 0:
				if statement := s.bare[start:i]; strings.TrimSpace(statement) != "" && !yield(start, statement) {
					return
				}
				start = i + 1
			}
		}
	}
}

// keyParts is the dotted key that a lone header or assignment defines.
func keyParts(statement string) []string {
	meta, err := toml.Decode(statement, new(map[string]any))
	if keys := meta.Keys(); err == nil && len(keys) > 0 {
		return keys[len(keys)-1]
	}
	return nil
}
