package cohort_test

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
)

func openPair(t *testing.T, seat game.Seat, build func(game.Seat) game.Agent) cohort.Group {
	t.Helper()
	plugin := game.DefineAgent("a", "", struct{}{}, func(seat game.Seat, _ struct{}) (game.Agent, error) { return build(seat), nil })
	group, err := cohort.Open(cohort.Local(plugin), seat, nil, []cohort.Member{{Seed: 1, Replication: 3}, {Seed: 2, Replication: 7}})
	if err != nil {
		t.Fatal(err)
	}
	return group
}

// sharer answers with its replication's number, in memory that all of its kind share.
type sharer struct {
	replication float64
	shared      *game.Decision
}

func (s sharer) Decide(game.Observation) (game.Decision, error) {
	s.shared.Policy.Offset[0] = s.replication
	s.shared.Diagnostics["replication"] = s.replication
	return *s.shared, nil
}

func TestAnswersInSharedMemoryAreCopied(t *testing.T) {
	shared := &game.Decision{Policy: game.Constant(0), Hold: 1, Diagnostics: map[string]float64{}}
	group := openPair(t, game.Seat{}, func(seat game.Seat) game.Agent { return sharer{float64(seat.Replication), shared} })
	out := make([]game.Decision, 2)
	for range 2 {
		if err := group.Decide([]int{0, 1}, make([]game.Observation, 2), out); err != nil {
			t.Fatal(err)
		}
		for i, want := range []float64{3, 7} {
			if out[i].Policy.Offset[0] != want || out[i].Diagnostics["replication"] != want {
				t.Errorf("agent %d decides %+v", i, out[i])
			}
		}
	}
}

type strategist struct{ strategy game.Strategy }

func (strategist) Act(_, _ []float64, _ float64) error { return nil }

func (s strategist) Strategy() game.Strategy { return s.strategy }

func TestEachFormOfStrategy(t *testing.T) {
	seat := game.Seat{States: 1, Actions: 1, StateList: game.List{{1}, {2}}}
	doubled := game.Strategy{States: seat.StateList, Actions: game.List{{2}, {4}}}
	for _, c := range []struct {
		given, want game.Strategy
		fault       string
	}{
		{},
		{given: game.Strategy{Func: func(u, x []float64) { u[0] = 2 * x[0] }}, want: doubled},
		{given: game.Strategy{Actions: doubled.Actions}, want: doubled},
		{given: game.Strategy{Policy: &game.Policy{Offset: []float64{5}, Exploration: 1}}, want: game.Strategy{Policy: &game.Policy{Offset: []float64{5}}}},
		{given: game.Strategy{Func: func(_, _ []float64) {}}, fault: "plays [NaN]"},
		{given: game.Strategy{Func: func(_, _ []float64) { panic("oh") }}, fault: "panic: oh"},
		{given: game.Strategy{Actions: game.List{{2}}}, fault: "1 actions for 2 states"},
		{given: game.Strategy{Actions: doubled.Actions, Policy: &game.Policy{}}, fault: "several forms"},
	} {
		group := openPair(t, seat, func(seat game.Seat) game.Agent { return game.FromActor(seat, strategist{c.given}) })
		if can := group.Abilities(); can != (cohort.Abilities{Actor: true, Strategist: true}) {
			t.Fatalf("the abilities are %+v", can)
		}
		got, err := group.Strategy(1, seat.StateList)
		if !reflect.DeepEqual(got, c.want) || (err == nil) != (c.fault == "") || err != nil && !strings.Contains(err.Error(), c.fault) {
			t.Errorf("got %+v (%v), want %+v %s", got, err, c.want, c.fault)
		}
	}
}

// vandal computes its own costs, wipes all that it is lent, and forgets its second metric.
type vandal struct{}

func (vandal) Spec() game.Spec {
	return game.Spec{
		Discount: 1, Start: []float64{0}, Players: []game.Player{{Actions: 1}},
		Metrics: []game.Metric{{Name: "a", Sampled: true}, {Name: "b", Sampled: true}, {Name: "c", Form: game.Form{}.Plus(1, 1, 2)}},
	}
}

func (vandal) Step(next, x, u, _ []float64) {
	next[0] = x[0] + u[0]
	clear(x)
	clear(u)
}

func (vandal) Costs(costs, z []float64) {
	costs[0] = z[1] - z[2]
	clear(z)
}

func (vandal) Sample(values, z []float64) {
	values[0] = z[3]
	clear(z)
}

func TestAMarketIsLentCopies(t *testing.T) {
	market, err := open(vandal{})
	if err != nil {
		t.Fatal(err)
	}
	ticks := cohort.Ticks{States: []float64{5, 7}, Actions: []float64{2, 3}}
	if err := cohort.Play(market, &ticks); err != nil {
		t.Fatal(err)
	}
	got := slices.Concat(ticks.States, ticks.Actions, ticks.Next, ticks.Costs, ticks.Metrics)
	want := []float64{5, 7, 2, 3, 7, 10, 3, 4, 7, math.NaN(), 10, 10, math.NaN(), 21}
	if !slices.EqualFunc(got, want, func(x, y float64) bool { return x == y || math.IsNaN(x) && math.IsNaN(y) }) {
		t.Errorf("got %v, want %v", got, want)
	}
}
