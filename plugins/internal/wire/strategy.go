package wire

import (
	"fmt"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/plugins/internal/pb"
)

func packStrategy(s game.Strategy) *pb.Strategy {
	if s.Policy != nil {
		return &pb.Strategy{Policy: packPolicies(*s.Policy)}
	}
	return &pb.Strategy{States: packList(s.States), Actions: packList(s.Actions)}
}

// unpackStrategy gives a strategy that has passed its Check, for a seat of the given sizes.
func unpackStrategy(m *pb.Strategy, states, actions int) (s game.Strategy, err error) {
	if m == nil {
		return s, malformed("the reply is not a strategy")
	}
	if m.Policy != nil {
		policies, err := unpackPolicies(m.Policy, 1)
		if err != nil {
			return s, err
		}
		s.Policy = &policies[0]
		s.Policy.Exploration = 0
	}
	if s.States, err = unpackList("strategy.states", m.States, states); err != nil {
		return s, err
	}
	if s.Actions, err = unpackList("strategy.actions", m.Actions, actions); err != nil {
		return s, err
	}
	if err := s.Check(states, actions); err != nil {
		return s, fmt.Errorf("its strategy: %w", err)
	}
	return s, nil
}
