package scenario

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/oligo-sim/oligo/framework/internal/scenario/params"
)

// Settings holds the top-level keys that a variant may change.
type Settings struct {
	Seed         int64 `key:"seed" help:"every random stream derives from it"`
	Replications int   `key:"replications" min:"1" max:"1e7" help:"independent runs of each variant"`
	Updates      int64 `key:"updates" min:"1" max:"1e9" help:"end a run when every updating agent has decided this often after its first policy"`
	Ticks        int64 `key:"ticks" min:"1" max:"1e15" help:"end a run after this many ticks"`
	Samples      int   `key:"samples" min:"2" max:"10000" help:"ticks sampled in each window, for metrics that are not quadratic"`
	Outcomes     Rule  `key:"outcomes" help:"the rule that names a run's outcome"`
	Oracle       struct {
		Starts int `key:"starts" min:"0" max:"1e6" help:"starting points of the search for equilibria; 0 chooses by the game's size"`
	} `key:"oracle" help:"the search for equilibria"`
}

// Rule holds the thresholds that name a run's outcome.
type Rule struct {
	Tolerance float64 `key:"tolerance" above:"0" help:"the distance within which a run has converged"`
	Rounds    int     `key:"rounds" min:"8" max:"1000" help:"how many of the last rounds of updates are judged"`
	Explosion float64 `key:"explosion" above:"0" max:"1e100" help:"the size of a state's entry that counts as an explosion"`
}

// Defaults are the settings of an empty file.
var Defaults = Settings{Seed: 1, Replications: 1, Samples: 16, Outcomes: Rule{Tolerance: 0.05, Rounds: 24, Explosion: 1e12}}

// Variant is one version of a scenario.
type Variant struct {
	Name string
	// Baseline names the variant to compare with, if any.
	Baseline string
	// Group is the named variant, and Point the value of each swept key.
	Group string
	Point []any
	Settings
	Market *Entry

	top    table
	dir    string
	agents []table
	// bySeat holds the overrides of seats, which wait for the number of players.
	bySeat []override
}

func newVariant(top table, dir string, overrides []override) (*Variant, error) {
	v := &Variant{Settings: Defaults, dir: dir}
	for _, o := range overrides {
		switch head := o.path[0]; {
		case head == "sweep" || head == "variants" || slices.Contains(headingKeys, head):
			return nil, o.errorf("this cannot be overridden here; change it in the file")
		case head == "agents" && len(o.path) > 1:
			v.bySeat = append(v.bySeat, o)
			continue
		case head == "agents":
			v.bySeat = nil
		case head == "market" && len(o.path) == 2 && excludes[o.path[1]] != "":
			market, err := top.child("market")
			if err == nil {
				err = market.apply(o, o.path[1:])
			}
			if err != nil {
				return nil, err
			}
			top.values, _ = put(top.values, o.path[:1], market.values) // a key of a table can always be set
		}
		if err := top.apply(o, o.path); err != nil {
			return nil, err
		}
	}
	plugins := top.take("market", "agents")
	if err := top.decode(&v.Settings, slices.Concat(headingKeys, []string{"market", "agents", "sweep", "variants"})...); err != nil {
		return nil, err
	}
	v.top = top
	market, err := plugins.child("market")
	if err != nil {
		return nil, err
	}
	if market.values == nil {
		return nil, top.errorf("", "there is no [market]; add one, with a plugin that `oligo list` names")
	}
	if v.Market, err = newEntry(market, dir, false); err != nil {
		return nil, err
	}
	v.agents, err = plugins.children("agents")
	return v, err
}

// Errorf reports on a top-level key.
func (v *Variant) Errorf(key, format string, args ...any) error {
	return v.top.errorf(key, format, args...)
}

// CheckLength says what is wrong with how long the variant is to run.
func (v *Variant) CheckLength() error {
	switch {
	case v.Updates == 0 && v.Ticks == 0:
		return v.Errorf("", "nothing ends a run; add updates = 130 or ticks = 1_000_000 at the top of the file")
	case v.Updates != 0 && v.Ticks != 0:
		return v.Errorf("ticks", "a run ends by updates or by ticks; remove one")
	}
	return nil
}

// HasAgents says whether the variant seats anyone.
func (v *Variant) HasAgents() bool { return len(v.agents)+len(v.bySeat) > 0 }

// Seats expands [[agents]] for a market with the given number of players.
func (v *Variant) Seats(players int) ([]*Entry, error) {
	tables := slices.Clone(v.agents)
	isCount := func(o override) bool { return len(o.path) == 3 && o.path[2] == "count" }
	for _, o := range v.bySeat {
		if isCount(o) {
			if err := recount(tables, o, players); err != nil {
				return nil, err
			}
		}
	}
	owners, err := seating(tables, players)
	if err != nil {
		return nil, err
	}
	if len(owners) != players {
		return nil, v.miscount(tables, len(owners), players)
	}
	seats := make([]table, players)
	for i, owner := range owners {
		seats[i] = tables[owner]
		seats[i].take("count")
		seats[i].label = "agents." + strconv.Itoa(i+1)
	}
	for _, o := range v.bySeat {
		from, to, err := indexRange(o.path[1], players, "seat")
		if err != nil && !isCount(o) {
			return nil, o.errorf("%v", err)
		}
		for i := from; i < to && !isCount(o); i++ {
			if err := seats[i].apply(o, o.path[2:]); err != nil {
				return nil, err
			}
		}
	}
	entries := make([]*Entry, players)
	for i, seat := range seats {
		if entries[i], err = newEntry(seat, v.dir, true); err != nil {
			return nil, err
		}
	}
	return entries, nil
}

func (v *Variant) miscount(tables []table, seats, players int) error {
	if len(tables) == 0 {
		return v.Errorf("agents", "the market has %d players and no agent is seated; add [[agents]] with a plugin and count = \"rest\"", players)
	}
	return tables[len(tables)-1].errorf("count", "the agents fill %d seats, but the market has %d players; "+
		"change count, or write count = \"rest\"", seats, players)
}

// recount applies an override of count, which belongs to the table that holds the seat.
func recount(tables []table, o override, players int) error {
	owners, err := seating(tables, players)
	if err != nil {
		return err
	}
	from, to, err := indexRange(o.path[1], len(owners), "seat")
	if err != nil {
		return o.errorf("%v", err)
	}
	for _, owner := range slices.Compact(owners[from:to]) {
		if err := tables[owner].apply(o, o.path[2:]); err != nil {
			return err
		}
	}
	return nil
}

// seating gives the index of each seat's table.
func seating(tables []table, players int) ([]int, error) {
	counts := make([]int, len(tables))
	rest := -1 // the table that takes the rest of the seats
	taken := 0
	for i, t := range tables {
		if text, ok := t.values["count"].(string); ok && strings.EqualFold(text, "rest") {
			if rest >= 0 {
				return nil, t.errorf("count", "only one table can take the rest of the seats; give this one a number")
			}
			rest = i
			continue
		}
		count := struct {
			N int `key:"count" min:"1" max:"1000"`
		}{1}
		if fault := params.Decode(&count, t.take("count").values); fault != nil {
			return nil, t.errorf("count", "%s (or \"rest\")", fault.Reason)
		}
		counts[i] = count.N
		taken += count.N
	}
	if rest >= 0 {
		counts[rest] = max(0, players-taken)
	}
	var owners []int
	for i, count := range counts {
		owners = append(owners, slices.Repeat([]int{i}, count)...)
	}
	return owners, nil
}

// ParamsFor finds the table of [[agents]] that has the given name or plugin, and
// returns its keys but those that say who plays and where. A benchmark's suite
// gives an entrant its parameters in this way.
func (v *Variant) ParamsFor(name string) map[string]any {
	for _, t := range v.agents {
		if fmt.Sprint(t.values["name"]) == name || t.values["name"] == nil && fmt.Sprint(t.values["plugin"]) == name {
			t.take("plugin", "command", "name", "count", "information")
			return t.values
		}
	}
	return map[string]any{}
}

// Seated is a copy of the variant under another name, with one table a seat in place of [[agents]].
func (v *Variant) Seated(name string, seats []map[string]any) *Variant {
	seated, market := *v, *v.Market
	seated.Market = &market // Fit changes an entry, and variants are planned at the same time
	seated.Name = name
	seated.Group = name
	seated.agents = nil
	seated.bySeat = nil
	for _, values := range seats {
		seated.agents = append(seated.agents, v.top.below(values, "agents"))
	}
	return &seated
}
