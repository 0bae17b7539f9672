package game

import (
	"fmt"
	"math"
)

// Agent plays one seat in one replication. One that acts every tick is faster
// as an [Actor]. Either may also be a [Strategist], a [Stabler] or a [Finisher].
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
