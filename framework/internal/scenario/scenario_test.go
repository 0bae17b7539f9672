package scenario

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/oligo-sim/oligo/framework/game"
)

const example = `title = "Marché à deux"
replications = 3
updates = 10

[market]
plugin = "shop"
slope = 0.3
costs = [
  20, # the "first" [firm
  30,
]

[[agents]]
plugin = "learner"
rate = 1

[[agents]]
plugin = "learner"
count = "rest"
rate = 2
`

const crossed = example + `
[sweep]
"market.slope" = [0.2, 1]
agents.2.rate = { from = 5, to = 6 }

[[variants]]
name = "plain"

[[variants]]
name = "other"
set = { "agents.*.plugin" = "still", "agents.2.plugin" = "learner", "market.slope" = 9, ticks = 50 }
`

var builtins = []game.Description{
	{Kind: game.MarketKind, Name: "shop", Params: []game.Param{{Name: "slope"}, {Name: "costs"}, {Name: "noise", Default: 1.0}}},
	{Kind: game.AgentKind, Name: "learner", Params: []game.Param{{Name: "rate", Default: 0.0}, {Name: "noise", Default: 2.0}}},
	{Kind: game.AgentKind, Name: "still", Params: []game.Param{{Name: "noise", Default: 0.0}}},
	{Kind: game.AgentKind, Name: "nosy", Needs: game.Full},
}

// load goes through all that is done to a scenario of three players. It gives a
// line for each variant, and the resolved file.
func load(text string, flags ...string) (lines []string, resolved []byte, err error) {
	s, err := Parse("a.toml", "", []byte(text), flags)
	if err != nil {
		return nil, nil, err
	}
	var all [][]*Entry
	for _, v := range s.Variants {
		seats, err := v.Seats(3)
		if err != nil {
			return nil, nil, err
		}
		line := fmt.Sprintf("%s v %q: %d×%d/%d", v.Name, v.Baseline, v.Replications, v.Updates, v.Ticks)
		for _, e := range append([]*Entry{v.Market}, seats...) {
			if err := fit(e); err != nil {
				return nil, nil, err
			}
			line += " " + e.Name + label(e.Params)
		}
		if err := v.CheckLength(); err != nil {
			return nil, nil, err
		}
		lines, all = append(lines, line), append(all, seats)
	}
	resolved, err = s.Resolve(all, builtins)
	return lines, resolved, err
}

func fit(e *Entry) error {
	source, err := e.Source(builtins)
	for _, d := range builtins {
		if d.Name == source.Builtin {
			_, err = e.Fit(d)
			err = errors.Join(err, e.CheckDropped())
		}
	}
	return err
}

func mustLoad(t *testing.T, text string, flags ...string) ([]string, []byte) {
	t.Helper()
	lines, resolved, err := load(text, flags...)
	if err != nil {
		t.Fatal(err)
	}
	return lines, resolved
}

func TestPrecedenceAndNames(t *testing.T) {
	lines, resolved := mustLoad(t, crossed, "agents.2.rate=7", "market.costs.2=31")
	want := []string{
		`plain/slope=0.2 v "": 3×10/0 shop{costs=[20 31] noise=1 slope=0.2} learner{noise=2 rate=1} learner{noise=2 rate=7} learner{noise=2 rate=2}`,
		`plain/slope=1 v "": 3×10/0 shop{costs=[20 31] noise=1 slope=1} learner{noise=2 rate=1} learner{noise=2 rate=7} learner{noise=2 rate=2}`,
		`other/slope=0.2 v "plain/slope=0.2": 3×0/50 shop{costs=[20 31] noise=1 slope=0.2} still{noise=0} learner{noise=2 rate=7} still{noise=0}`,
		`other/slope=1 v "plain/slope=1": 3×0/50 shop{costs=[20 31] noise=1 slope=1} still{noise=0} learner{noise=2 rate=7} still{noise=0}`,
	}
	if diff := cmp.Diff(want, lines); diff != "" {
		t.Error(diff)
	}
	again, twice := mustLoad(t, string(resolved))
	if diff := cmp.Diff(want, again) + cmp.Diff(string(resolved), string(twice)); diff != "" {
		t.Errorf("the resolved file means something else:\n%s", diff)
	}
}

func TestSweepOrderAndRanges(t *testing.T) {
	s, err := Parse("a.toml", "", []byte(example+"[sweep]\nseed = [2, 1]\n'market.slope' = { from = 0.1, to = 0.3, step = 0.1 }"), nil)
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, v := range s.Variants {
		names = append(names, v.Name)
	}
	want := "seed=2/slope=0.1 seed=2/slope=0.2 seed=2/slope=0.3 seed=1/slope=0.1 seed=1/slope=0.2 seed=1/slope=0.3"
	if got := strings.Join(names, " "); got != want || s.Variants[5].Baseline != names[0] || s.Variants[2].Market.Params["slope"] != 0.3 {
		t.Errorf("got %s, with the baseline %s", got, s.Variants[5].Baseline)
	}
}

func TestErrors(t *testing.T) {
	for _, c := range []struct{ old, new, flag, want string }{
		{"slope", "slop", "", `a.toml:7: market: no key "slop"; did you mean "slope"?`},
		{"rate = 2", "rat = 2", "", `a.toml:20: agents.2: no key "rat"; did you mean "rate"?`},
		{"rate = 2", "informaton = 'full'", "", `a.toml:20: agents.2: no key "informaton"; did you mean "information"?`},
		{"rate = 2", "seed = 2", "", `a.toml:20: agents.2: no key "seed" here; move it to the top`},
		{"updates", "update", "", `a.toml:3: no key "update"; did you mean "updates"?`},
		{"[market]", "[markets]", "", `a.toml:5: no key "markets"; did you mean "market"?`},
		{`plugin = "shop"`, `plugn = "shop"`, "", `a.toml:6: market: no key "plugn"; did you mean "plugin"?`},
		{`"shop"`, `"shops"`, "", `a.toml:6: market.plugin: no built-in market "shops"; did you mean "shop"?`},
		{`"shop"`, `"./shop"`, "", "a.toml:6: market.plugin: there is no program shop; build it"},
		{`"shop"`, `"still"`, "", `a.toml:6: market.plugin: still is of the kind "agent"`},
		{`"rest"`, "3", "", "a.toml:19: agents.2.count: the agents fill 4 seats, but the market has 3 players"},
		{"0.3", "0,3", "", "a.toml:7: expected a top-level item to end with a newline, comment, or EOF, but got ',' instead; write a decimal point"},
		{"0.3", "[0,3, 0,5]", "", "a.toml:7: [0,3, 0,5] looks like decimal commas"},
		{"0.3", "[1, 0,5]", "", "a.toml:7: [1, 0,5] looks like decimal commas"},
		{"0.3", "−0.3", "", "typographic dash"},
		{`"shop"`, "“shop”", "", "typographic quotes"},
		{"30,", "nan,", "", "a.toml:8: market.costs.2: NaN is not a finite number"},
		{"= 3", `= "3"`, "", `a.toml:2: replications: "3" is text, and a whole number is needed; remove the quotes`},
		{"= 3", "= 1e8", "", "a.toml:2: replications: 1e+08 is out of range"},
		{"updates = 10", "ticks = 2e15", "", "a.toml:3: ticks: 2e+15 is out of range"},
		{"updates = 10", "", "", "a.toml: nothing ends a run"},
		{"updates = 10", "updates = 1\nticks = 5", "", "a.toml:4: ticks: a run ends by updates or by ticks"},
		{"updates = 10", "format = 2\nnew = 1", "", "a.toml:3: format: this is format 2"},
		{"0.3", strings.Repeat("[", 1e6), "", "a.toml:7: lists, tables or dotted keys nest deeper"},
		{"rate = 2", "[sweep]\nseed = [1, 1.0]", "", "a.toml:21: seed: 1 is in the sweep twice"},
		{"rate = 2", "[sweep]\nseed = 1", "", "a.toml:21: seed: a sweep takes a list"},
		{"rate = 2", "[sweep]\nseed = {from=1, to=999}\nticks = {from=1, to=999}", "", "more than the limit of 100000 variants"},
		{"rate = 2", "[sweep]\n'market.slop' = [1]", "", `a.toml:21: market: no key "slop"`},
		{"rate = 2", "[[variants]]\nname = 'a'\n[[variants]]\nname = 'a'", "", `a.toml:23: variants.2.name: there is already a variant "a"`},
		{"rate = 2", "[[variants]]\nname = 'a'\nslope = 1", "", `a.toml:22: variants.1: no key "slope"`},
		{"", "", "market.slop=1", `a.toml: --set market.slop=1: market: no key "slop"`},
		{"", "", "agents.4.rate=1", `--set agents.4.rate=1: agents.4.rate: there is no seat "4"; give a number from 1 to 3`},
		{"", "", "agents.1.plugin=nosy", `agents.1.information: nosy cannot play at "private"; grant it information = "full"`},
		{"", "", "agents.1.count=4", "the agents fill 4 seats"},
		{"", "", "agents.1=3", "a table is needed"},
		{"", "", "replications=2,5", "write a decimal point"},
		{"", "", "seed", "--set seed: write KEY=VALUE"},
		{"", "", "seed=inf", "+Inf is not a finite number"},
	} {
		if _, _, err := load(strings.Replace(example, c.old, c.new, 1), strings.Fields(c.flag)...); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got  %.200v\nwant %s", err, c.want)
		}
	}
}

func TestDifferences(t *testing.T) {
	_, there := mustLoad(t, example)
	for flag, want := range map[string][]string{
		"replications=9":             nil,
		"agents.2.host.deadline=5":   nil,
		"title=Another":              nil,
		"agents.3.rate=4":            {"agents.3.rate: 2 there, 4 here"},
		"ticks=4":                    {"ticks: 0 there, 4 here", "updates: 10 there, 0 here"},
		"market.noise=1.00000000001": {"market.noise: 1 there, 1.00000000001 here"},
	} {
		_, here := mustLoad(t, example, flag)
		if got, err := Differences(there, here); err != nil || !cmp.Equal(got, want) {
			t.Errorf("--set %s: got %q, %v; want %q", flag, got, err, want)
		}
	}
}

// Any number survives --set and the resolved file exactly, and any name does.
func TestResolvedKeepsValues(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		slope, name := rapid.Float64().Draw(t, "slope"), rapid.StringMatching(`[=a-zé"'\\/.,# ]{0,8}[a-z]`).Draw(t, "name")
		_, resolved, err := load(fmt.Sprintf("%s[[variants]]\nname = %q", example, name), fmt.Sprintf("market.slope=%e", slope), fmt.Sprintf("market.slope=%.17e", slope))
		if err != nil {
			t.Fatal(err)
		}
		s, err := Parse("b.toml", "", resolved, nil)
		if err != nil || s.Variants[0].Name != name || s.Variants[0].Market.Params["slope"] != slope {
			t.Fatalf("%v in\n%s", err, resolved)
		}
	})
}

// Whatever the file and the flag, the answer is an error that names its place,
// or a scenario whose resolved file means the same.
func FuzzScenario(f *testing.F) {
	f.Add(example, "seed=2")
	f.Add(crossed, "agents.*={plugin='still'}")
	f.Add("\xff\xfea\x00", "a.b=[")
	f.Fuzz(func(t *testing.T, text, flag string) {
		if s, err := Parse("a.toml", "", []byte(text), nil); err == nil && len(s.Variants) > 50 {
			t.Skip("too slow to be of use")
		}
		_, resolved, err := load(text, flag)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "a.toml") && !strings.HasPrefix(err.Error(), "--set") {
				t.Fatalf("the error names no place: %v", err)
			}
			return
		}
		_, again, err := load(string(resolved))
		if err != nil {
			t.Fatalf("%v in\n%s", err, resolved)
		}
		if found, err := Differences(resolved, again); err != nil || len(found) > 0 {
			t.Fatalf("resolved twice, it differs: %v, %v", found, err)
		}
	})
}
