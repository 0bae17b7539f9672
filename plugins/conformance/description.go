package conformance

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/oligo-sim/oligo/framework/game"
)

// reservedKeys never reach a plugin.
var reservedKeys = []string{"plugin", "command", "name", "count", "information", "host"}

// keyName matches what TOML and --set take without quotes, within any tables.
var keyName = regexp.MustCompile(`^[\w-]+(\.(\*\.)?[\w-]+)*$`)

func topLevel(d game.Description) []game.Param {
	return slices.DeleteFunc(slices.Clone(d.Params), func(p game.Param) bool { return strings.Contains(p.Name, ".") })
}

func checkDescription(d game.Description) error {
	var faults []error
	fault := func(format string, args ...any) { faults = append(faults, fmt.Errorf(format, args...)) }
	if d.Name == "" || d.Summary == "" {
		fault("the name or the summary is empty; give both where the plugin is defined")
	}
	seen := map[string]bool{}
	for _, p := range d.Params {
		switch {
		case !keyName.MatchString(p.Name):
			fault("the key %q cannot be written in a scenario; name it with letters, digits and _", p.Name)
		case slices.Contains(reservedKeys, p.Name):
			fault("the key %q is Oligo's own, and would never reach the plugin; rename it", p.Name)
		case seen[p.Name]:
			fault("the key %q is declared twice; rename one", p.Name)
		case p.Help == "" || p.Type == "":
			fault("the key %q lacks its help or its type; say what it does, for `oligo list` to show", p.Name)
		case p.Required && p.Default != nil:
			fault("the key %q is required and has a default; drop one of the two", p.Name)
		}
		seen[p.Name] = true
	}
	for _, key := range slices.Sorted(maps.Keys(d.Example)) {
		if !seen[key] {
			fault("the example has the key %q, which is not declared; remove or declare it", key)
		}
	}
	if s := d.Schedule; s != nil && (!seen[s.GrowthKey] || !seen[s.DecayKey]) {
		fault("the schedule names the keys %q and %q; name two that are declared", s.GrowthKey, s.DecayKey)
	}
	return errors.Join(faults...)
}
