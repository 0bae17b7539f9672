package game

import (
	"errors"
	"fmt"
	"slices"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// Policy picks the action u = Offset − Gain·x + Exploration·v, with v standard
// normal and drawn afresh each tick.
type Policy struct {
	// Gain has a row an action and a column a state. Empty means zero.
	Gain []float64
	// Offset has one entry an action.
	Offset      []float64
	Exploration float64
	// Curve, for a scalar state, stands in place of Gain and Offset.
	Curve *Curve
}

// Curve is a tabulated policy: straight between its knots, and straight on
// beyond the first and the last. It must not change once it has been played.
type Curve struct {
	// State holds at least two knots, in increasing order.
	State []float64 `json:"state"`
	// Action has a row a knot and a column an action.
	Action []float64 `json:"action"`
}

// Constant is the policy that plays one action in every state.
func Constant(action ...float64) Policy { return Policy{Offset: action} }

// Set makes p a copy of another policy, in p's own memory. They share the curve.
func (p *Policy) Set(other *Policy) {
	p.Gain = append(p.Gain[:0], other.Gain...)
	p.Offset = append(p.Offset[:0], other.Offset...)
	p.Exploration = other.Exploration
	p.Curve = other.Curve
}

// Act stores the policy's action at a state, without exploration.
func (p *Policy) Act(action, state []float64) {
	if p.Curve != nil {
		p.Curve.at(action, state[0])
		return
	}
	for i, u := range p.Offset {
		if len(p.Gain) > 0 {
			for j, x := range state {
				u -= p.Gain[i*len(state)+j] * x
			}
		}
		action[i] = u
	}
}

func (c *Curve) at(action []float64, x float64) {
	right, _ := slices.BinarySearch(c.State, x)
	right = min(max(right, 1), len(c.State)-1)
	along := (x - c.State[right-1]) / (c.State[right] - c.State[right-1])
	for i := range action {
		from, to := c.Action[(right-1)*len(action)+i], c.Action[right*len(action)+i]
		action[i] = from + along*(to-from)
	}
}

// Check says what is wrong with the policy for a seat of the given sizes.
func (p *Policy) Check(states, actions int) error {
	switch {
	case !(p.Exploration >= 0) || !numeric.Finite(p.Exploration):
		return fmt.Errorf("the exploration is %v; it must be finite and at least 0", p.Exploration)
	case p.Curve != nil && len(p.Gain)+len(p.Offset) > 0:
		return errors.New("the policy has both a curve and a gain or offset; give one or the other")
	case p.Curve != nil:
		return p.Curve.check(states, actions)
	case len(p.Offset) != actions:
		return fmt.Errorf("wrong shape: the offset has %d entries; give %d, one an action", len(p.Offset), actions)
	case len(p.Gain) != 0 && len(p.Gain) != actions*states:
		return fmt.Errorf("wrong shape: the gain has %d entries; give %d×%d (actions × states)", len(p.Gain), actions, states)
	case !numeric.Finite(p.Gain...) || !numeric.Finite(p.Offset...):
		return fmt.Errorf("the policy is not finite: gain %v, offset %v", p.Gain, p.Offset)
	}
	return nil
}

func (c *Curve) check(states, actions int) error {
	switch {
	case states != 1:
		return fmt.Errorf("a curve needs a scalar state, and this one has %d entries; give a gain and an offset", states)
	case len(c.State) < 2 || len(c.Action) != len(c.State)*actions:
		return fmt.Errorf("wrong shape: the curve has %d knots and %d actions; give at least 2 knots and %d actions for each",
			len(c.State), len(c.Action), actions)
	case !numeric.Finite(c.State...) || !numeric.Finite(c.Action...):
		return errors.New("the curve holds NaN or an infinity")
	}
	for i := 1; i < len(c.State); i++ {
		if c.State[i] <= c.State[i-1] {
			return fmt.Errorf("the curve's states must increase, and %v follows %v", c.State[i], c.State[i-1])
		}
	}
	return nil
}
