package study

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/scenario"
	"github.com/oligo-sim/oligo/framework/internal/scenario/params"
)

// Entrant is an agent to rank.
type Entrant struct {
	// Command is the name of a built-in agent, or a program and its arguments.
	Command []string
	// Information is "private", "aggregate" or "full". By default a built-in gets
	// what it needs, and any other agent "private".
	Information string
	// Params override those that the suite gives the entrant.
	Params map[string]any
}

// Name is what the leaderboard calls the entrant.
func (e Entrant) Name() string { return scenario.ProgramName(e.Command) }

// player is an entrant as a table of [[agents]].
type player struct {
	name  string
	level game.Information
	table map[string]any
}

// admit finds an entrant's plugin and settles what it may know.
func (s *session) admit(ctx context.Context, e Entrant) (player, error) {
	p := player{name: e.Name(), table: map[string]any{}}
	maps.Copy(p.table, e.Params)
	source, err := s.find(e.Command)
	if err != nil {
		return p, err
	}
	plugin, err := s.planner.Pools[0].Get(ctx, source)
	if err != nil {
		return p, invalidf("%s: %w", p.name, err)
	}
	needs := plugin.Describe().Needs
	if source.Builtin != "" {
		p.level, p.table["plugin"] = needs, source.Builtin
	} else {
		words := make([]any, len(source.Command))
		for i, word := range source.Command {
			words[i] = word
		}
		p.table["command"] = words
	}
	if e.Information != "" {
		p.level = scenario.Level(e.Information)
	}
	switch {
	case plugin.Describe().Kind != game.AgentKind:
		return p, invalidf("%s is a market; name agents to rank, and give a market to --suite in a scenario", p.name)
	case p.level < game.Private:
		return p, invalidf("--information: %s", params.Unknown("level", e.Information, []string{"private", "aggregate", "full"}))
	case p.level < needs:
		return p, invalidf("%s cannot play at %q; grant it more with --information %s=%s", p.name, p.level, p.name, needs)
	}
	p.table["name"], p.table["information"] = p.name, p.level.String()
	return p, nil
}

// find makes the files of a command absolute, since a suite's paths are relative to the suite.
func (s *session) find(command []string) (cohort.Source, error) {
	source := cohort.Source{Deadline: scenario.DefaultDeadline}
	var names []string
	for _, builtin := range s.Launcher.Builtins() {
		if slices.Equal(command, []string{builtin.Name}) {
			source.Builtin = builtin.Name
			return source, nil
		}
		if builtin.Kind == game.AgentKind {
			names = append(names, builtin.Name)
		}
	}
	for _, word := range command {
		if info, err := os.Stat(word); err == nil && info.Mode().IsRegular() {
			if word, err = filepath.Abs(word); err != nil {
				return source, err
			}
		} else if len(command) == 1 && strings.ContainsAny(word, `/\.`) {
			return source, invalidf("there is no program %s; build it first, or fix the path", word)
		} else if len(command) == 1 {
			return source, invalidf("%s", params.Unknown("agent", word, names))
		}
		source.Command = append(source.Command, word)
	}
	if len(command) == 0 {
		return source, invalidf("an entrant has no name")
	}
	return source, nil
}

// seat is the player's table in a market, over the parameters that the market's file gives it.
func (p player) seat(market *scenario.Variant) map[string]any {
	table := market.ParamsFor(p.name)
	maps.Copy(table, p.table)
	return table
}

// lineUp seats an agent in one seat and an opponent in all the others. Its name
// lists the seats, so that one variant serves every pairing with the same line-up.
func lineUp(market *scenario.Variant, seats int, agent, opponent player, seat int) *scenario.Variant {
	names, tables := make([]string, seats), make([]map[string]any, seats)
	for m := range seats {
		p := opponent
		if m == seat {
			p = agent
		}
		names[m], tables[m] = p.name, p.seat(market)
	}
	if seats > 4 && agent.name != opponent.name {
		return market.Seated(fmt.Sprintf("%s in seat %d v %s", agent.name, seat+1, opponent.name), tables)
	}
	return market.Seated(strings.Join(names[:min(seats, 4)], " v "), tables)
}
