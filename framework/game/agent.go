package game

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// Agent plays one seat in one replication.
type Agent interface {
	// Decide is called at tick 0 and then whenever the last hold runs out. The
	// observation's slices are lent for the call only. The caller copies the
	// decision before it calls again, so an agent may reuse its slices.
	Decide(Observation) (Decision, error)
}

// Observation is the state now, and what an agent saw since it last decided. At
// tick 0 it has seen nothing, so only State is set.
type Observation struct {
	Tick  int64
	State []float64
	// Seen sums up the ticks since the last decision, laid out as [Seat.Layout] says.
	Seen Moments
	// Action and Cost are the agent's own, averaged over those ticks: after a
	// hold of 1, its last action and its last cost.
	Action []float64
	Cost   float64
	// Policies holds what each seat was playing up to now, at [Full] only.
	Policies []Policy
}

// Forever is the hold of an agent that will not decide again.
const Forever int64 = math.MaxInt64

// Decision commits an agent to a policy.
type Decision struct {
	Policy Policy
	// Hold is the number of ticks until the agent decides again, at least 1.
	Hold int64
	// Diagnostics are named numbers to store beside the policy, in diagnostics.csv.
	Diagnostics map[string]float64
}

// Check says what is wrong with the decision for a seat of the given sizes.
func (d *Decision) Check(states, actions int) error {
	if d.Hold < 1 {
		return fmt.Errorf("the hold is %d; it must be at least 1", d.Hold)
	}
	return d.Policy.Check(states, actions)
}

// Information is how much a seat is told. Each level includes those before it.
type Information int

// The levels that a scenario can grant.
const (
	// Private is the state, and the seat's own action and cost.
	Private Information = iota
	// Aggregate adds the sum of all the players' actions.
	Aggregate
	// Full adds the whole game, its equilibria, and every seat's policy and actions.
	Full
)

// String is the level's name in a scenario.
func (i Information) String() string {
	if i < Private || i > Full {
		return fmt.Sprintf("information(%d)", int(i))
	}
	return [...]string{"private", "aggregate", "full"}[i]
}

// Seat is all that an agent is told before it plays. Its slices and pointers,
// but for Rand, are shared between replications and must not be changed.
type Seat struct {
	Information Information
	// States and Actions are the sizes of the state and of the seat's own action.
	States, Actions int
	Discount        float64
	// MaxGain and MaxOffset bound the admissible policies, as in [Player].
	MaxGain, MaxOffset float64
	// Cost holds the terms of the seat's cost in (1, x, own u, x').
	Cost Form
	// HiddenCost says that the cost has further terms, which Cost leaves out.
	HiddenCost bool
	// Rand is the agent's own stream. Results repeat only if it is the agent's
	// one source of chance.
	Rand *rand.Rand

	// Pooled, from [Aggregate] up, says that the state depends on the actions
	// only through their sum.
	Pooled bool

	// Game, Index and Equilibria are given at [Full]: the game, this seat's place
	// in it, and the equilibria as `oligo solve` lists them, a policy a seat.
	Game       *Spec
	Index      int
	Equilibria [][]Policy
}

// Layout lays out what every seat sees of a tick, (1, x, own u, x'), as a game
// whose only player is 0. From [Aggregate] up the sum of all actions follows, at
// [Seat.Total]; it is zero where the players' action sizes differ. At [Full] all
// the actions u₁ … u_M follow that.
func (s Seat) Layout() Layout { return NewLayout(s.States, s.Actions) }

// Total is the position in [Observation.Seen] of entry i of the sum of all actions.
func (s Seat) Total(i int) int { return 1 + 2*s.States + s.Actions + i }
