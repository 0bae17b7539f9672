package game

import (
	"errors"
	"fmt"
	"slices"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// The most entries in a list.
const (
	maxListedStates  = 1 << 20
	maxListedActions = 1 << 14
)

func (s *Spec) checkLists() error {
	for m, p := range s.Players {
		if err := p.ActionList.check(p.Actions, maxListedActions); err != nil {
			return fmt.Errorf("player %d's list of actions %w", m+1, err)
		}
	}
	if err := s.StateList.check(len(s.Start), maxListedStates); err != nil {
		return fmt.Errorf("the list of states %w", err)
	}
	isStart := func(state []float64) bool { return slices.Equal(state, s.Start) }
	switch {
	case len(s.StateList) == 0 && s.RandomStart:
		return errors.New("the first state is to be drawn, but there is no list of states to draw it from")
	case len(s.StateList) > 0 && !slices.ContainsFunc(s.StateList, isStart):
		return fmt.Errorf("the first state %v is not in the list of states", s.Start)
	case s.Affine != nil && !s.Quadratic():
		return errors.New("a market with lists or with costs of its own cannot be marked as affine; remove the mark")
	}
	return nil
}

// check words its error to follow the list's name.
func (l List) check(size, most int) error {
	if len(l) > most {
		return fmt.Errorf("has %d entries, and the limit is %d", len(l), most)
	}
	for _, entry := range l {
		if len(entry) != size || !numeric.Finite(entry...) {
			return fmt.Errorf("holds %v; each entry must be %d finite numbers", entry, size)
		}
	}
	sorted := slices.Clone(l)
	slices.SortFunc(sorted, slices.Compare)
	for i := 1; i < len(sorted); i++ {
		if slices.Equal(sorted[i-1], sorted[i]) {
			return fmt.Errorf("holds %v twice", sorted[i])
		}
	}
	return nil
}

func (s *Spec) checkBenchmarks() error {
	if s.Benchmarks == nil {
		return nil
	}
	size := s.Layout().Actions()
	for _, actions := range [][]float64{s.Benchmarks.Nash, s.Benchmarks.Cartel} {
		if len(actions) != 0 && len(actions) != size || !numeric.Finite(actions...) {
			return fmt.Errorf("the benchmark %v must hold %d finite numbers, all the players' actions in turn", actions, size)
		}
	}
	return nil
}
