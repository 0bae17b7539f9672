package study

import (
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/oligo-sim/oligo/framework/internal/scenario"
)

// Suite is a set of markets to rank agents on. Each scenario has one variant,
// and gives the budget. Its [[agents]] seat nobody: each table gives parameters
// to the entrant of that name. An override of agents.*.KEY goes to each entrant
// that has the key.
type Suite struct {
	Name    string
	Markets []Scenario
}

// suiteMarket is a scenario of a suite, read.
type suiteMarket struct {
	*scenario.Scenario
	base *scenario.Variant
	// shared holds the overrides of every entrant's keys, by their paths.
	shared map[string]any
}

const everyAgent = "agents.*."

// splitOverrides takes out of a list those of every agent's keys.
func splitOverrides(set []string) (shared map[string]any, others []string, err error) {
	shared = map[string]any{}
	for _, override := range set {
		if !strings.HasPrefix(strings.TrimSpace(override), everyAgent) {
			others = append(others, override)
			continue
		}
		key, value, err := ParseSet(override)
		if err != nil {
			return nil, nil, err
		}
		shared[strings.TrimPrefix(key, everyAgent)] = value
	}
	return shared, others, nil
}

// readMarket reads a scenario of a suite, and refuses an override that would reach no player.
func readMarket(source Scenario, players []player) (m suiteMarket, err error) {
	m.shared, source.Set, err = splitOverrides(source.Set)
	if err != nil {
		return m, err
	}
	for _, path := range slices.Sorted(maps.Keys(m.shared)) {
		if !slices.ContainsFunc(players, func(p player) bool { return p.shares(path) }) {
			return m, invalidf("--set %s%s: this reaches no entrant, since none but the %s has the key or --param sets it; `oligo list` shows each agent's keys",
				everyAgent, path, yardstick)
		}
	}
	for i, override := range source.Set {
		if strings.HasPrefix(strings.TrimSpace(override), "agents") && !reachesPlayer(source, i, players) {
			return m, invalidf("--set %s: this changes no entrant, since the bench fills the seats; write --param AGENT.KEY=VALUE for one, or --set '%sKEY=VALUE' for all",
				override, everyAgent)
		}
	}
	m.Scenario, err = source.parse()
	if err != nil {
		return m, err
	}
	if len(m.Variants) > 1 {
		return m, invalidf("%s: a market of a suite has one variant, and this has %d; give each a file of its own", source.Name, len(m.Variants))
	}
	m.base = m.Variants[0]
	return m, nil
}

// reachesPlayer says whether an override changes the parameters that a market gives some player.
func reachesPlayer(source Scenario, override int, players []player) bool {
	set := source.Set
	source.Set = set[:override]
	before, err := source.parse()
	if err != nil {
		return true // that error is the one to report
	}
	source.Set = set[:override+1]
	after, err := source.parse()
	return err == nil && slices.ContainsFunc(players, func(p player) bool {
		return !reflect.DeepEqual(p.paramsIn(before.Variants[0]), p.paramsIn(after.Variants[0]))
	})
}
