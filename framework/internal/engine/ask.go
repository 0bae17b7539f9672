package engine

import (
	"slices"

	"github.com/oligo-sim/oligo/framework/cohort"
)

// host is the seats that one message reaches: all those of a cohort.Asker, or else a single one.
type host struct {
	asker cohort.Asker
	seats []*seat
	calls []*cohort.Call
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

// ask makes the calls of the seats that have somebody to ask, and checks the
// answers of the agents that act every tick. Those are all at the given tick.
func (k *kernel) ask(tick int64) error {
	for _, s := range k.actors {
		s.turns.Tick = tick
	}
	for i := range k.hosts {
		if s, err := k.hosts[i].ask(); err != nil {
			return &Fault{Seat: s.index, Tick: s.asked[0].Tick, Err: err}
		}
	}
	for _, s := range k.actors {
		if err := s.checkAnswers(); err != nil {
			return &Fault{Seat: s.index, Tick: tick, Err: err}
		}
	}
	return nil
}

// ask returns, with an error, the seat whose call failed.
func (h *host) ask() (*seat, error) {
	if h.asker == nil {
		s := h.seats[0]
		if len(s.asked) == 0 {
			return nil, nil
		}
		return s, s.call.Do()
	}
	h.calls = h.calls[:0]
	for _, s := range h.seats {
		if len(s.asked) > 0 {
			h.calls = append(h.calls, &s.call)
		}
	}
	if len(h.calls) == 0 {
		return nil, nil
	}
	failed, err := h.asker.Ask(h.calls)
	if err == nil {
		return nil, nil
	}
	return h.seats[slices.IndexFunc(h.seats, func(s *seat) bool { return &s.call == h.calls[failed] })], err
}
