package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// seat is one seat across the cohort.
type seat struct {
	Seat
	index           int
	states, actions int // the sizes of the state and of its action
	list            game.List
	abilities       cohort.Abilities
	view            *cohort.View
	choosers        []game.Chooser // its agents, if they are such and in this process
	// call is its part in the round at hand, and asked the replications in that.
	call  cohort.Call
	asked []*replication
	// turns is its columns in the tick loop. If its agents act every tick, their answers arrive there.
	turns cohort.Turns
	// isForced says that its action is forced in some row.
	isForced bool
}

func (k *kernel) takeSeats(cohortSize int) {
	var numbers slab[int32]
	for m, given := range k.Seats {
		player := &k.spec.Players[m]
		s := &seat{
			Seat: given, index: m, states: len(k.spec.Start), actions: player.Actions, list: player.ActionList,
			abilities: given.Group.Abilities(), view: cohort.NewView(k.spec, m, given.Information),
		}
		s.call.Group = given.Group
		s.choosers = localChoosers(given.Group)
		s.turns.Costs = k.numbers.take(cohortSize)
		s.turns.Actions = k.numbers.take(cohortSize * s.actions)
		s.turns.ActionNumbers = numbers.take(cohortSize)
		if s.abilities.Chooser {
			s.turns.StateNumbers = numbers.take(cohortSize)
		} else if s.abilities.Actor {
			s.turns.States = k.numbers.take(cohortSize * s.states)
		}
		if s.abilities.EveryTick() {
			s.call.Turns = &s.turns
			k.actors = append(k.actors, s)
		}
		k.seats = append(k.seats, s)
		k.addToHost(s)
	}
}

// setRows gives the columns so many rows, which keep what they held.
func (s *seat) setRows(count int) {
	t := &s.turns
	t.Costs = t.Costs[:count]
	t.Actions = t.Actions[:count*s.actions]
	t.ActionNumbers = t.ActionNumbers[:count]
	if s.abilities.Chooser {
		t.StateNumbers = t.StateNumbers[:count]
	} else if s.abilities.Actor {
		t.States = t.States[:count*s.states]
	}
}

// askAll makes the seat's call one of Act, for all the given replications. Each is
// shown its state, and the seat's last action and cost.
func (s *seat) askAll(live []*replication) {
	s.asked = live
	s.call.Who = s.call.Who[:0]
	s.setRows(len(live))
	for i, r := range live {
		p := &r.players[s.index]
		s.call.Who = append(s.call.Who, r.index)
		s.turns.Costs[i] = r.costs[s.index]
		if s.abilities.Chooser {
			s.turns.StateNumbers[i] = int32(r.stateNumber)
			s.turns.ActionNumbers[i] = int32(p.number)
		} else {
			copy(row(s.turns.States, i, s.states), r.State)
			copy(s.action(i), p.action)
		}
	}
}

// action is row i of the column of actions.
func (s *seat) action(i int) []float64 { return row(s.turns.Actions, i, s.actions) }

// checkAnswers says what is wrong with the actions in the columns.
func (s *seat) checkAnswers() error {
	if s.abilities.Chooser {
		count := uint32(len(s.list))
		for _, number := range s.turns.ActionNumbers {
			if uint32(number) >= count { // as is any negative number
				return s.list.CheckNumber(int(number))
			}
		}
		return nil
	}
	if numeric.Finite(s.turns.Actions...) {
		return nil
	}
	bad := slices.IndexFunc(s.turns.Actions, func(u float64) bool { return !numeric.Finite(u) })
	return fmt.Errorf("the action %v is not finite", s.action(bad/s.actions))
}

// noteAction brings the status of an agent that acts every tick up to the action in row i.
func (s *seat) noteAction(r *replication, i int, tick int64) {
	p := &r.players[s.index]
	action := s.action(i)
	if s.abilities.Chooser {
		action = s.list[s.turns.ActionNumbers[i]]
	}
	p.policy.Offset = append(p.policy.Offset[:0], action...)
	p.Update = tick
	p.Since = tick
	p.Due = tick + 1
	p.holdsOneTick = true
}

// load readies the columns for the tick loop.
func (s *seat) load(rows []*replication) {
	s.setRows(len(rows))
	s.isForced = slices.ContainsFunc(rows, func(r *replication) bool { return r.players[s.index].forced != nil })
}

// settle stores in row i what the seat really plays in a state: its own action or
// a forced one, on its list if it has one.
func (s *seat) settle(r *replication, i int, state []float64) {
	p := &r.players[s.index]
	action := s.action(i)
	switch {
	case p.forced != nil:
		copy(action, p.forced)
	case s.abilities.Chooser:
		copy(action, s.list[s.turns.ActionNumbers[i]])
		return
	case !s.abilities.Actor:
		p.policy.Act(action, state)
		for j := 0; j < len(action) && p.policy.Exploration != 0; j++ {
			action[j] += p.policy.Exploration * r.key.Tick(r.Tick).Exploration(s.index, j)
		}
	}
	if len(s.list) == 0 {
		return
	}
	number := s.list.Nearest(action)
	if !slices.EqualFunc(action, s.list[number], agreeToSixDigits) {
		p.OffList++
	}
	copy(action, s.list[number])
	s.turns.ActionNumbers[i] = int32(number)
}

// agreeToSixDigits holds for a listed action that was typed in.
func agreeToSixDigits(given, listed float64) bool {
	return math.Abs(given-listed) <= 5e-6*math.Abs(listed)+1e-12
}
