package sdk

import (
	"cmp"
	"math/rand/v2"
	"reflect"
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/plugins/internal/observation"
)

// T is the part of *testing.T that a [Script] uses.
type T interface {
	Helper()
	Fatalf(format string, args ...any)
}

// Script plays one agent with no process and no market: the test says what each
// state is. Whatever would fail a replication fails the test.
type Script struct {
	// Rivals is the sum of the other players' actions, zero until it is set. A
	// seat at game.Aggregate sees it in the total.
	Rivals []float64
	// Cost gives the seat's cost at a tick (1, x, own u, x'). It starts as the
	// seat's form; replace it to stand for a market that computes its own costs.
	Cost func(z []float64) float64
	// Decision is the agent's latest.
	Decision game.Decision

	t           T
	agent       game.Agent
	seat        game.Seat
	seen        *observation.Builder
	noise       *rand.Rand
	tick, since int64
	// The last tick, which its next state will complete.
	state, action, rivals []float64
}

// NewScript seats an agent, with parameters as a scenario gives them. The seat's
// sizes default to those of its lists or to 1, its discount to 1, and its generator
// to a seeded one. Its information must be less than game.Full, which only a whole
// game can supply.
func NewScript(t T, plugin game.Plugin, seat game.Seat, params map[string]any) *Script {
	t.Helper()
	if plugin.Agent == nil || seat.Information < plugin.Needs || seat.Information >= game.Full {
		t.Fatalf("a script needs an agent, in a seat with the information that it needs and less than full")
	}
	seat.States = cmp.Or(seat.States, entrySize(seat.StateList), 1)
	seat.Actions = cmp.Or(seat.Actions, entrySize(seat.ActionList), 1)
	seat.Discount = cmp.Or(seat.Discount, 1)
	seat.Rand = cmp.Or(seat.Rand, rand.New(rand.NewPCG(1, 1)))
	agent, err := plugin.Agent(seat, params)
	if err != nil {
		t.Fatalf("%s refuses the seat: %v", plugin.Name, err)
	}
	return &Script{
		Rivals: make([]float64, seat.Actions), Cost: seat.Cost.At,
		t: t, agent: agent, seat: seat, seen: observation.NewBuilder(seat), noise: rand.New(rand.NewPCG(2, 2)),
	}
}

func entrySize(list game.List) int {
	if len(list) == 0 {
		return 0
	}
	return len(list[0])
}

// Act runs one tick from a state and returns the action really played: with
// exploration, and on the seat's list if it has one. The agent decides first if it is due.
func (s *Script) Act(state ...float64) []float64 {
	s.t.Helper()
	s.checkSize("the state", state, s.seat.States)
	s.checkSize("Rivals", s.Rivals, s.seat.Actions)
	if s.tick > 0 {
		cost := s.Cost(slices.Concat([]float64{1}, s.state, s.action, state))
		s.seen.Add(slices.Concat([]float64{1}, s.state, s.action, s.rivals, state), cost)
	}
	if s.tick-s.since == s.Decision.Hold {
		var err error
		s.Decision, err = s.agent.Decide(s.seen.Observe(s.tick, state))
		s.must(err)
		s.must(s.Decision.Check(s.seat.States, s.seat.Actions))
		s.since = s.tick
	}
	s.state = slices.Clone(state)
	s.rivals = slices.Clone(s.Rivals)
	s.action = make([]float64, s.seat.Actions)
	observation.Play(s.action, &s.Decision.Policy, state, s.seat.ActionList, s.noise)
	s.tick++
	return slices.Clone(s.action)
}

// Strategy gives the action of a [game.Strategist]'s strategy at a state, or nil if it has none yet.
func (s *Script) Strategy(state ...float64) []float64 {
	s.t.Helper()
	s.checkSize("the state", state, s.seat.States)
	strategy := optional[game.Strategist](s).Strategy()
	if !strategy.Defined() {
		return nil
	}
	if strategy.States == nil {
		strategy.States = s.seat.StateList
	}
	s.must(strategy.Check(s.seat.States, s.seat.Actions))
	action := make([]float64, s.seat.Actions)
	strategy.Act(action, state)
	return action
}

// LastChange asks a [game.Stabler] when its strategy last changed.
func (s *Script) LastChange() int64 {
	s.t.Helper()
	return optional[game.Stabler](s).LastChange()
}

// Finish tells a [game.Finisher] that its replication has ended.
func (s *Script) Finish() {
	s.t.Helper()
	s.must(optional[game.Finisher](s).Finish())
}

// optional gives the agent, or the actor or chooser within it, as one of the optional interfaces.
func optional[I any](s *Script) I {
	s.t.Helper()
	var author any = s.agent
	if adapter, ok := author.(interface{ Unwrap() any }); ok {
		author = adapter.Unwrap()
	}
	able, ok := author.(I)
	if !ok {
		s.t.Fatalf("the agent is no %v", reflect.TypeFor[I]())
	}
	return able
}

func (s *Script) checkSize(name string, values []float64, size int) {
	s.t.Helper()
	if len(values) != size {
		s.t.Fatalf("%s has %d entries; the seat needs %d", name, len(values), size)
	}
}

func (s *Script) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatalf("at tick %d: %v", s.tick, err)
	}
}
