package engine

import (
	"math"

	"github.com/oligo-sim/oligo/framework/game"
)

// call is one seat's questions and answers in a round. Its slices have room for
// the whole cohort, and the first count of each are in use.
type call struct {
	count int
	asked []*player
	who   []int
	seen  []game.Observation
	out   []game.Decision
}

func newCall(size int) call {
	return call{asked: make([]*player, size), who: make([]int, size), seen: make([]game.Observation, size), out: make([]game.Decision, size)}
}

// decide wakes the agents that are due, and then puts all their answers into effect.
func (k *kernel) decide(live []*replication) error {
	for m := range k.Seats {
		if err := k.ask(m, live); err != nil {
			return err
		}
	}
	for m := range k.Seats {
		c := &k.calls[m]
		for i, p := range c.asked[:c.count] {
			if err := k.adopt(p, &c.out[i]); err != nil {
				return &Fault{m, p.replication.Tick, err}
			}
		}
	}
	for _, r := range live {
		next := game.Forever
		for m := range r.Seats {
			next = min(next, r.Seats[m].Due)
		}
		if r.next, r.leaping = next, false; r.news {
			r.news = false
			r.observer.Decided(&r.Status)
		}
		switch {
		case k.Updates == 0:
		case r.updated() >= k.Updates:
			if err := k.end(r); err != nil {
				return err
			}
		case next > MaxTicks:
			return ErrTooLong
		}
	}
	return nil
}

// ask collects the decisions of seat m wherever it is due.
func (k *kernel) ask(m int, live []*replication) error {
	c, count := &k.calls[m], 0
	for _, r := range live {
		p := &r.players[m]
		if p.status.Due != r.Tick {
			continue
		}
		if !p.brief {
			k.catchUp(r)
		}
		if o := &c.seen[count]; p.brief && c.asked[count] == p && o.Seen.Count == 1 {
			o.Tick, o.Cost = r.Tick, p.cost // the rest points at memory that is up to date
		} else {
			c.asked[count], c.who[count], *o = p, r.index, p.observe()
		}
		count++
	}
	if c.count = count; count == 0 {
		return nil
	}
	if err := k.Seats[m].Agents.Decide(c.who[:count], c.seen[:count], c.out[:count]); err != nil {
		return &Fault{m, c.asked[0].replication.Tick, err}
	}
	return nil
}

// adopt checks a decision and puts it into effect.
func (k *kernel) adopt(p *player, d *game.Decision) error {
	r, policy, status := p.replication, p.policy, p.status
	gain, offset, exploration := d.Policy.Gain, d.Policy.Offset, d.Policy.Exploration
	// The usual answer is told from the rest faster than Check could.
	size := exploration
	for _, v := range gain {
		size += v * v
	}
	for _, v := range offset {
		size += v * v
	}
	if !(size < math.MaxFloat64) || exploration < 0 || d.Hold < 1 || d.Policy.Curve != nil ||
		len(offset) != cap(policy.Offset) || len(gain) != 0 && len(gain) != cap(policy.Gain) {
		if err := d.Check(p.view.states, p.view.actions); err != nil {
			return err
		}
	}
	assign(&policy.Gain, gain)
	assign(&policy.Offset, offset)
	if policy.Exploration = exploration; d.Policy.Curve != policy.Curve {
		policy.Curve = d.Policy.Curve
	}
	if d.Diagnostics != nil || status.Diagnostics != nil {
		status.Diagnostics, r.news = d.Diagnostics, true
	}
	status.Update++
	if status.Since, status.Due = r.Tick, r.Tick+1; d.Hold == 1 {
		*p.everyTick, r.news = true, r.news || status.Update >= status.Wanted
	} else {
		k.catchUp(r)
		if status.Due, r.news = game.Forever, true; d.Hold != game.Forever {
			status.Due = r.Tick + min(d.Hold, 2*MaxTicks)
		}
	}
	p.seen.Count, p.cost, p.brief = 0, 0, d.Hold == 1
	return nil
}

// assign copies a few numbers into a slice that has room for them, faster than append does.
func assign(into *[]float64, values []float64) {
	*into = (*into)[:len(values)]
	room := *into
	for i, v := range values { //nolint:staticcheck // copy is a call, which costs more than one or two numbers do
		room[i] = v
	}
}
