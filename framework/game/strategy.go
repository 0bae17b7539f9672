package game

import (
	"errors"
	"fmt"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// Strategist is an agent that can say what it has learnt. Oligo scores that in
// place of its last probe, audits it in a finite market, and stores it.
type Strategist interface {
	// Strategy is what the agent would play if it neither learnt nor explored.
	// It may be asked between any two ticks, and must change nothing and draw
	// nothing. The answer is read before the agent is called again.
	Strategy() Strategy
}

// Stabler is an agent that says when its strategy last changed, so that a
// scenario's until_stable can end the run.
type Stabler interface {
	// LastChange is the tick of the call in which that happened, or 0.
	LastChange() int64
}

// Finisher is an agent that is told when its replication has ended, so that it
// can save what it has learnt. After a plugin's fault a replication may be
// played, and finished, again.
type Finisher interface {
	Finish() error
}

// Strategy is an action for every state, in one of three forms. The zero value
// says that the agent has none yet.
type Strategy struct {
	// Policy is an affine policy or a curve. Its exploration is ignored.
	Policy *Policy
	// Actions is a table with an entry for each of States, and the nearest of
	// those stands for any other state. States defaults to [Seat.StateList].
	States, Actions List
	// Func stores the action for a state.
	Func func(action, state []float64)
}

// Defined says whether one of the forms is set.
func (s Strategy) Defined() bool { return s.Policy != nil || s.Actions != nil || s.Func != nil }

// Act stores the action for a state. A table needs its States.
func (s Strategy) Act(action, state []float64) {
	switch {
	case s.Policy != nil:
		s.Policy.Act(action, state)
	case s.Func != nil:
		s.Func(action, state)
	default:
		copy(action, s.Actions[s.States.Nearest(state)])
	}
}

// Check says what is wrong with the strategy for a seat of the given sizes. A
// table needs its States.
func (s Strategy) Check(states, actions int) error {
	isTable := s.Actions != nil
	switch {
	case s.Policy != nil && (isTable || s.Func != nil), isTable && s.Func != nil:
		return errors.New("the strategy has several forms; give a policy, a table or a function")
	case s.Policy != nil:
		return s.Policy.Check(states, actions)
	case !isTable:
		return nil
	case len(s.Actions) == 0 || len(s.Actions) != len(s.States):
		return fmt.Errorf("the strategy's table has %d actions for %d states; give one a state", len(s.Actions), len(s.States))
	}
	for i, action := range s.Actions {
		state := s.States[i]
		if len(state) != states || len(action) != actions || !numeric.Finite(state...) || !numeric.Finite(action...) {
			return fmt.Errorf("the strategy plays %v in the state %v; give %d finite numbers for a state and %d for an action",
				action, state, states, actions)
		}
	}
	return nil
}
