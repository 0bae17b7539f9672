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
	policies        int // 0 below Full
}

func viewOf(seat *game.Seat) view {
	v := view{states: seat.States, actions: seat.Actions, width: seat.Layout().Size()}
	if seat.Information >= game.Aggregate {
		v.width += seat.Actions
	}
	if seat.Information == game.Full && seat.Game != nil {
		v.width += seat.Game.Layout().Actions()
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
	agents, ticks, states, costs := m.Agents[:0], m.Ticks[:0], m.States[:0], m.Costs[:0]
	m.Seen = startMoments(&w.moments, w.width)
	if w.policies > 0 {
		m.Policies = w.profiles.start(true)
	}
	for i, agent := range who {
		o := &seen[i]
		agents, ticks, states = appendInt32(agents, agent), appendInt64(ticks, o.Tick), appendFloats(states, o.State)
		if err := addMoments(m.Seen, &o.Seen); err != nil {
			return nil, err
		}
		if o.Seen.Count < 1 {
			continue
		}
		costs = appendFloat(costs, o.Cost)
		if w.policies > 0 {
			if len(o.Policies) != w.policies {
				return nil, fmt.Errorf("an observation has %d policies for %d seats", len(o.Policies), w.policies)
			}
			w.profiles.addAll(o.Policies)
		}
	}
	m.Agents, m.Ticks, m.States, m.Costs, m.Seen.Counts = agents, squeeze(ticks, 8), states, costs, squeeze(m.Seen.Counts, 8)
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
	r.who, r.seen = resize(r.who, k), resize(r.seen, k)
	row := 0
	for i := range k {
		if r.who[i] = int32At(m.Agents, i); r.who[i] < 0 || r.who[i] >= r.agents {
			return malformed("there is no agent %d in a group of %d", r.who[i], r.agents)
		}
		o := &r.seen[i]
		o.Tick, o.State = int64At(ticks.at(i), 0), r.state.take(r.states)
		r.moments.next(&o.Seen)
		if o.Seen.Count < 1 {
			o.Action, o.Cost, o.Policies = nil, 0, nil
			continue
		}
		o.Action, o.Cost = o.Seen.Mean[1+r.states:][:r.actions:r.actions], floatAt(m.Costs, row)
		row++
		if r.policies > 0 {
			o.Policies = r.played[(row-1)*r.policies : row*r.policies : row*r.policies]
		}
	}
	return nil
}
