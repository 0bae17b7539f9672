package engine

import (
	"fmt"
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
	// call is its part in the round at hand, and asked the replications in that.
	call  cohort.Call
	asked []*replication
}

// host is the seats that one message reaches: all those of a cohort.Asker, or else a single one.
type host struct {
	asker cohort.Asker
	seats []*seat
	calls []*cohort.Call
}

func (k *kernel) takeSeats(cohortSize int) {
	var numbers slab[int32]
	for m, given := range k.Seats {
		s := &seat{
			Seat: given, index: m, states: len(k.spec.Start), actions: k.spec.Players[m].Actions,
			list: k.spec.Players[m].ActionList, abilities: given.Group.Abilities(),
			view: cohort.NewView(k.spec, m, given.Information), call: cohort.Call{Group: given.Group},
		}
		k.seats = append(k.seats, s)
		k.addToHost(s)
		if !s.abilities.EveryTick() {
			continue
		}
		k.actors = append(k.actors, s)
		turns := &cohort.Turns{Costs: k.numbers.take(cohortSize)}
		if s.abilities.Chooser {
			turns.StateNumbers = numbers.take(cohortSize)
			turns.ActionNumbers = numbers.take(cohortSize)
		} else {
			turns.States = k.numbers.take(cohortSize * s.states)
			turns.Actions = k.numbers.take(cohortSize * s.actions)
		}
		s.call.Turns = turns
	}
}

func (k *kernel) addToHost(s *seat) {
	asker, _ := s.Plugin.(cohort.Asker)
	i := slices.IndexFunc(k.hosts, func(h host) bool { return asker != nil && h.asker == asker })
	if i < 0 {
		i = len(k.hosts)
		k.hosts = append(k.hosts, host{asker: asker})
	}
	k.hosts[i].seats = append(k.hosts[i].seats, s)
}

// ask makes the calls of the seats that have somebody to ask.
func (k *kernel) ask() error {
	for i := range k.hosts {
		if err := k.hosts[i].ask(); err != nil {
			return err
		}
	}
	return nil
}

func (h *host) ask() error {
	h.calls = h.calls[:0]
	for _, s := range h.seats {
		if len(s.asked) > 0 {
			h.calls = append(h.calls, &s.call)
		}
	}
	if len(h.calls) == 0 {
		return nil
	}
	if h.asker == nil {
		return h.blame(0, h.calls[0].Do())
	}
	return h.blame(h.asker.Ask(h.calls))
}

// blame turns the error of a call, if there is one, into its seat's fault.
func (h *host) blame(failed int, err error) error {
	if err == nil {
		return nil
	}
	i := slices.IndexFunc(h.seats, func(s *seat) bool { return &s.call == h.calls[failed] })
	return &Fault{Seat: h.seats[i].index, Tick: h.seats[i].asked[0].Tick, Err: err}
}

// askAll makes the seat's call one of Act, for all the given replications.
func (s *seat) askAll(live []*replication) {
	s.asked = live
	s.call.Who = s.call.Who[:0]
	for _, r := range live {
		s.call.Who = append(s.call.Who, r.index)
	}
	turns := s.call.Turns
	turns.Costs = turns.Costs[:len(live)]
	if s.abilities.Chooser {
		turns.StateNumbers = turns.StateNumbers[:len(live)]
		turns.ActionNumbers = turns.ActionNumbers[:len(live)]
	} else {
		turns.States = turns.States[:len(live)*s.states]
		turns.Actions = turns.Actions[:len(live)*s.actions]
	}
}

// writeTurns fills the columns with each replication's state, and the seat's last action and cost.
func (s *seat) writeTurns() {
	turns, m := s.call.Turns, s.index
	turns.Tick = s.asked[0].Tick
	if s.abilities.Chooser {
		for i, r := range s.asked {
			turns.Costs[i] = r.costs[m]
			turns.StateNumbers[i] = int32(r.stateNumber)
			turns.ActionNumbers[i] = int32(r.players[m].number)
		}
		return
	}
	for i, r := range s.asked {
		turns.Costs[i] = r.costs[m]
		assign(turns.States[i*s.states:], r.State)
		assign(turns.Actions[i*s.actions:], r.players[m].action)
	}
}

// readTurns checks the answers, and makes them the players' actions or their numbers.
func (s *seat) readTurns() error {
	turns, m := s.call.Turns, s.index
	if s.abilities.Chooser {
		for i, r := range s.asked {
			number := int(turns.ActionNumbers[i])
			if number < 0 || number >= len(s.list) {
				return &Fault{Seat: m, Tick: r.Tick, Err: s.list.CheckNumber(number)}
			}
			r.players[m].number = number
		}
		return nil
	}
	if !numeric.Finite(turns.Actions...) {
		bad := slices.IndexFunc(turns.Actions, func(u float64) bool { return !numeric.Finite(u) })
		err := fmt.Errorf("the action %v is not finite", row(turns.Actions, bad/s.actions, s.actions))
		return &Fault{Seat: m, Tick: turns.Tick, Err: err}
	}
	for i, r := range s.asked {
		assign(r.players[m].action, row(turns.Actions, i, s.actions))
	}
	return nil
}

// assign is copy for the one or two numbers of a usual state, for which a call costs more than the work.
func assign(into, from []float64) {
	into = into[:len(from)]
	for i, v := range from { //nolint:staticcheck // see above
		into[i] = v
	}
}
