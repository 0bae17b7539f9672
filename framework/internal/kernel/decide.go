package kernel

import (
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
)

// call is one seat's questions and answers in a round.
type call struct {
	asked []*replication
	who   []int
	seen  []game.Observation
	out   []game.Decision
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
		for i, r := range c.asked {
			k.adopt(r, m, &c.out[i])
		}
	}
	for _, r := range live {
		r.next, r.leaping = game.Forever, false
		for m := range r.Seats {
			r.next = min(r.next, r.Seats[m].Due)
		}
		r.observer.Decided(&r.Status)
		switch {
		case k.Updates == 0:
		case r.updated() >= k.Updates:
			if err := k.end(r); err != nil {
				return err
			}
		case r.next > MaxTicks:
			return ErrTooLong
		}
	}
	return nil
}

// ask collects and checks the decisions of seat m wherever it is due.
func (k *kernel) ask(m int, live []*replication) error {
	c, v := &k.calls[m], &k.views[m]
	c.asked, c.who = c.asked[:0], c.who[:0]
	for _, r := range live {
		if r.Seats[m].Due == r.Tick {
			c.asked, c.who = append(c.asked, r), append(c.who, r.index)
		}
	}
	count := len(c.who)
	if count == 0 {
		return nil
	}
	c.seen, c.out = slices.Grow(c.seen[:0], count)[:count], slices.Grow(c.out[:0], count)[:count]
	for i, r := range c.asked {
		if !r.memories[m].brief {
			k.catchUp(r)
		}
		v.observe(&c.seen[i], r, m)
	}
	if err := k.Seats[m].Agents.Decide(c.who, c.seen, c.out); err != nil {
		return &Fault{m, c.asked[0].Tick, err}
	}
	for i, r := range c.asked {
		if err := c.out[i].Check(v.states, v.actions); err != nil {
			return &Fault{m, r.Tick, err}
		}
	}
	return nil
}

func (k *kernel) adopt(r *replication, m int, d *game.Decision) {
	policy, seat, memory := &r.Policies[m], &r.Seats[m], &r.memories[m]
	if d.Hold == 1 {
		r.window.EveryTick[m] = true
	} else {
		k.catchUp(r)
	}
	memory.seen.Count, memory.cost, memory.brief = 0, 0, d.Hold == 1
	assign(&policy.Gain, d.Policy.Gain)
	assign(&policy.Offset, d.Policy.Offset)
	policy.Exploration = d.Policy.Exploration
	if d.Policy.Curve != policy.Curve {
		policy.Curve = d.Policy.Curve
	}
	if d.Diagnostics != nil || seat.Diagnostics != nil {
		seat.Diagnostics = d.Diagnostics
	}
	seat.Update++
	seat.Since, seat.Due = r.Tick, game.Forever
	if d.Hold != game.Forever {
		seat.Due = r.Tick + min(d.Hold, 2*MaxTicks)
	}
}

// assign copies a few numbers, faster than append does.
func assign(into *[]float64, values []float64) {
	if len(*into) != len(values) {
		*into = make([]float64, len(values))
	}
	for i, v := range values { //nolint:staticcheck // copy is a call, which costs more than one or two numbers do
		(*into)[i] = v
	}
}
