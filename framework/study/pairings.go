package study

import (
	"context"
	"errors"
	"path/filepath"
	"slices"

	"github.com/oligo-sim/oligo/framework/internal/scenario"
	"github.com/oligo-sim/oligo/framework/internal/scenario/plan"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// yardstick is the built-in that every entrant meets.
const yardstick = "oracle"

// planBench fills in who plays whom, and returns a plan for each market that anyone can play.
func (s *session) planBench(ctx context.Context, bench *store.Bench, entrants []Entrant, suite Suite) ([]*plan.Plan, error) {
	ranked := len(entrants)
	if !slices.ContainsFunc(entrants, func(e Entrant) bool { return slices.Equal(e.Command, []string{yardstick}) }) {
		entrants = append(slices.Clip(entrants), Entrant{Command: []string{yardstick}})
	}
	var players []player
	for i, entrant := range entrants {
		p, err := s.admit(ctx, entrant)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(players, func(other player) bool { return other.name == p.name }) {
			return nil, invalidf("two agents are named %s; enter each once, under a file name of its own", p.name)
		}
		players = append(players, p)
		if i < ranked {
			bench.Entrants = append(bench.Entrants, store.Entrant{Name: p.name, Information: p.level.String()})
		}
	}
	var plans []*plan.Plan
	for _, source := range suite.Markets {
		market, p, err := s.planMarket(ctx, source, players, ranked)
		if err != nil {
			return nil, err
		}
		if !filepath.IsLocal(market.Name) || slices.ContainsFunc(bench.Markets, func(m store.BenchMarket) bool { return m.Name == market.Name }) {
			return nil, invalidf("%s: each market of a suite needs a file name of its own; rename this one", source.Name)
		}
		bench.Markets = append(bench.Markets, market)
		if p != nil {
			plans = append(plans, p)
		}
	}
	for _, p := range players[:ranked] {
		if len(bench.Markets) > 0 && !slices.ContainsFunc(bench.Markets, func(m store.BenchMarket) bool { return m.Refused[p.name] == "" }) {
			return nil, invalidf("%s can play none of the markets; in %s: %s", p.name, bench.Markets[0].Name, bench.Markets[0].Refused[p.name])
		}
	}
	if len(plans) == 0 {
		return nil, invalidf("there is nothing to play; name at least one agent and one market")
	}
	return plans, nil
}

// planMarket pairs the first few players, who are ranked, with all that can play the market.
func (s *session) planMarket(ctx context.Context, source Scenario, players []player, ranked int) (store.BenchMarket, *plan.Plan, error) {
	sc, err := source.parse()
	if err != nil {
		return store.BenchMarket{}, nil, err
	}
	market := store.BenchMarket{Name: sc.Name, Title: sc.Title, Refused: map[string]string{}}
	if len(sc.Variants) > 1 {
		return market, nil, invalidf("%s: a market of a suite has one variant, and this has %d; give each a file of its own", source.Name, len(sc.Variants))
	}
	base := sc.Variants[0]
	with := func(toRun bool, variants ...*scenario.Variant) (*plan.Plan, error) {
		return s.planner.Plan(ctx, &scenario.Scenario{Name: sc.Name, Heading: scenario.Heading{Format: sc.Format, Title: sc.Title}, Variants: variants}, toRun)
	}
	empty, err := with(false, base.Seated(base.Name, nil))
	if err != nil {
		return market, nil, err
	}
	seats := len(empty.Variants[0].Outline.Players)
	var able []player
	for _, p := range players {
		_, err := with(true, lineUp(base, seats, p, p, 0))
		if refusal, ok := errors.AsType[plan.SeatRefused](err); ok {
			market.Refused[p.name] = refusal.Reason
		} else if err != nil {
			return market, nil, err
		} else {
			able = append(able, p)
		}
	}
	var variants []*scenario.Variant
	for _, agent := range players[:ranked] {
		if market.Refused[agent.name] != "" {
			continue
		}
		for _, opponent := range able {
			for seat := range seats {
				v := lineUp(base, seats, agent, opponent, seat)
				market.Pairings = append(market.Pairings, store.Pairing{Agent: agent.name, Opponent: opponent.name, Seat: seat + 1, Variant: v.Name})
				if !slices.ContainsFunc(variants, func(other *scenario.Variant) bool { return other.Name == v.Name }) {
					variants = append(variants, v)
				}
			}
		}
	}
	if len(variants) == 0 {
		return market, nil, nil
	}
	p, err := with(true, variants...)
	return market, p, err
}
