package wire

import (
	"cmp"
	"fmt"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/plugins/internal/pb"
)

// view holds the sizes of what a seat is shown.
type view struct {
	states, actions int
	width           int // of the moments
	ownAction       int // its position in them
	policies        int // 0 below Full
}

func viewOf(seat *game.Seat) view {
	v := view{states: seat.States, actions: seat.Actions, width: seat.SeenSize(), ownAction: seat.Layout().Action(0, 0)}
	if seat.Information == game.Full {
		v.policies = len(seat.Game.Players)
	}
	return v
}

// observationWriter packs observations. It refuses any that is not of the size
// that the seat's information allows, so a mistake upstream cannot leak.
type observationWriter struct {
	view
	message  pb.Observations
	moments  pb.Moments
	profiles policyWriter
}

func (w *observationWriter) write(who []int, seen []game.Observation) (*pb.Observations, error) {
	m := &w.message
	m.Agents = m.Agents[:0]
	m.Ticks = m.Ticks[:0]
	m.States = m.States[:0]
	m.Costs = m.Costs[:0]
	m.Seen = startMoments(&w.moments, w.width)
	if w.policies > 0 {
		m.Policies = w.profiles.start(true)
	}
	for i, agent := range who {
		o := &seen[i]
		m.Agents = appendInt32(m.Agents, agent)
		m.Ticks = appendInt64(m.Ticks, o.Tick)
		m.States = appendFloats(m.States, o.State)
		if err := addMoments(m.Seen, &o.Seen); err != nil {
			return nil, err
		}
		if o.Seen.Count < 1 {
			continue
		}
		m.Costs = appendFloat(m.Costs, o.Cost)
		if w.policies > 0 {
			if len(o.Policies) != w.policies {
				return nil, fmt.Errorf("an observation has %d policies for %d seats", len(o.Policies), w.policies)
			}
			w.profiles.addAll(o.Policies)
		}
	}
	m.Ticks = squeeze(m.Ticks, 8)
	m.Seen.Counts = squeeze(m.Seen.Counts, 8)
	return m, nil
}

// observationReader unpacks observations, which hold until the next read.
type observationReader struct {
	view
	agents int // in the group

	who      []int
	seen     []game.Observation
	state    column
	moments  momentsReader
	profiles policyReader
	played   []game.Policy
}

func (r *observationReader) read(m *pb.Observations) error {
	k := len(m.GetAgents()) / 4
	if err := r.moments.load(m.GetSeen(), k, r.width); err != nil {
		return err
	}
	filled := r.moments.filled
	ticks, err := rowsOf("ticks", m.GetTicks(), k, 8)
	if err != nil {
		return err
	}
	r.played, err = r.profiles.all(r.played, m.GetPolicies(), filled*r.policies)
	if err = cmp.Or(err, sized("costs", m.GetCosts(), filled, 8), r.state.load("states", m.GetStates(), k*r.states)); err != nil {
		return err
	}
	r.who = resize(r.who, k)
	r.seen = resize(r.seen, k)
	row := 0
	for i := range k {
		r.who[i] = int32At(m.Agents, i)
		if r.who[i] < 0 || r.who[i] >= r.agents {
			return malformed("there is no agent %d in a group of %d", r.who[i], r.agents)
		}
		o := &r.seen[i]
		*o = game.Observation{Tick: int64At(ticks.at(i), 0), State: r.state.take(r.states)}
		r.moments.next(&o.Seen)
		if o.Seen.Count < 1 {
			continue
		}
		o.Action = o.Seen.Mean[r.ownAction:][:r.actions:r.actions]
		o.Cost = floatAt(m.Costs, row)
		row++
		if r.policies > 0 {
			o.Policies = r.played[(row-1)*r.policies : row*r.policies : row*r.policies]
		}
	}
	return nil
}
