package sdk

import (
	"cmp"
	"math/rand/v2"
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
// sizes and discount default to 1 and its generator to a seeded one. Its
// information must be less than game.Full, which only a whole game can supply.
func NewScript(t T, plugin game.Plugin, seat game.Seat, params map[string]any) *Script {
	t.Helper()
	if plugin.Agent == nil || seat.Information < plugin.Needs || seat.Information >= game.Full {
		t.Fatalf("a script needs an agent, in a seat with the information that it needs and less than full")
	}
	seat.States = cmp.Or(seat.States, 1)
	seat.Actions = cmp.Or(seat.Actions, 1)
	seat.Discount = cmp.Or(seat.Discount, 1)
	seat.Rand = cmp.Or(seat.Rand, rand.New(rand.NewPCG(1, 1)))
	agent, err := plugin.Agent(seat, params)
	if err != nil {
		t.Fatalf("%s refuses the seat: %v", plugin.Name, err)
	}
	return &Script{
		Rivals: make([]float64, seat.Actions), t: t, agent: agent,
		seat: seat, seen: observation.NewBuilder(seat), noise: rand.New(rand.NewPCG(2, 2)),
	}
}

// Act runs one tick from a state and returns the action, exploration included.
// The agent decides first if it is due.
func (s *Script) Act(state ...float64) []float64 {
	s.t.Helper()
	seat := &s.seat
	if len(state) != seat.States || len(s.Rivals) != seat.Actions {
		s.t.Fatalf("the state has %d entries and Rivals %d; the seat needs %d and %d", len(state), len(s.Rivals), seat.States, seat.Actions)
	}
	if s.tick > 0 {
		cost := seat.Cost.At(slices.Concat([]float64{1}, s.state, s.action, state))
		s.seen.Add(slices.Concat([]float64{1}, s.state, s.action, s.rivals, state), cost)
	}
	if s.tick-s.since == s.Decision.Hold {
		var err error
		if s.Decision, err = s.agent.Decide(s.seen.Observe(s.tick, state)); err == nil {
			err = s.Decision.Check(seat.States, seat.Actions)
		}
		s.since = s.tick
		if err != nil {
			s.t.Fatalf("at tick %d: %v", s.tick, err)
		}
	}
	s.state = slices.Clone(state)
	s.action = make([]float64, seat.Actions)
	s.rivals = slices.Clone(s.Rivals)
	s.Decision.Policy.Act(s.action, state)
	for i := range s.action {
		s.action[i] += s.Decision.Policy.Exploration * s.noise.NormFloat64()
	}
	s.tick++
	return slices.Clone(s.action)
}
