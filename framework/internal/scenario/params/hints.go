package params

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Unknown says that there is no such thing as name, and offers the nearest of
// the valid names or else all of them:
//
//	no key "stickyness"; did you mean "stickiness"?
func Unknown(thing, name string, valid []string) string {
	nearest, least := "", 2+len(name)/5
	for _, candidate := range valid {
		if d := levenshtein.ComputeDistance(strings.ToLower(name), candidate); d <= least && d < len(candidate) {
			nearest, least = candidate, d-1
		}
	}
	switch {
	case nearest != "":
		return fmt.Sprintf("no %s %q; did you mean %q?", thing, name, nearest)
	case len(valid) == 0:
		return fmt.Sprintf("no %s %q; there are none", thing, name)
	}
	return fmt.Sprintf("no %s %q; choose from %s", thing, name, strings.Join(valid, ", "))
}

var withComma = regexp.MustCompile(`^[+-]?[\d.]+,[\d,.]+$`)

// textHint says how to fix text that was probably meant as something else.
func textHint(text string) string {
	text = strings.TrimSpace(text)
	if _, err := strconv.ParseFloat(text, 64); err == nil || text == "true" || text == "false" {
		return "; remove the quotes"
	}
	if withComma.MatchString(text) {
		return "; write a decimal point, not a comma, with no quotes and no thousands separator"
	}
	return ""
}
