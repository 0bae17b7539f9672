package engine

import "github.com/oligo-sim/oligo/framework/game"

// longestBacklog is the most ticks that a backlog holds.
const longestBacklog = 64

// backlog holds ticks that were played one by one. To merge each into the window
// and into every listening seat's sum would cost more than to play it.
type backlog struct {
	rows  []float64 // a row z a tick
	costs []float64 // each seat's total over them, which counts only if the market is not quadratic
}

// addToBacklog makes room for a tick, which the caller fills in.
func (k *kernel) addToBacklog(r *replication) (z []float64) {
	b := &r.backlog
	if len(b.rows) == cap(b.rows) {
		k.makeRoom(r)
	}
	held := len(b.rows)
	b.rows = b.rows[:held+len(r.z)]
	return b.rows[held:]
}

func (k *kernel) makeRoom(r *replication) {
	k.catchUp(r)
	if b := &r.backlog; b.rows == nil {
		b.rows = k.numbers.take(longestBacklog * len(r.z))[:0]
		b.costs = k.numbers.take(len(r.costs))
	}
}

// noteCosts adds the costs of the replication's last tick to the backlog, and traces that tick.
func (*kernel) noteCosts(r *replication) {
	for m, cost := range r.costs {
		r.backlog.costs[m] += cost
	}
	if r.tracing {
		r.Observer.Traced(r.Tick, r.z, r.costs)
	}
}

// catchUp empties the backlog. It must be called before the window or a
// listening seat's sum is read, and before a seat starts to listen.
func (k *kernel) catchUp(r *replication) {
	b := &r.backlog
	if len(b.rows) == 0 {
		return
	}
	k.summer.Sum(&k.backlogSum, b.rows, len(r.z))
	k.spread(r, &k.backlogSum)
	b.rows = b.rows[:0]
	clear(b.costs)
}

// spread adds a stretch, or the backlog's ticks, to the window and to what each listening seat has seen.
func (k *kernel) spread(r *replication, ticks *game.Moments) {
	for m := range r.players {
		p := &r.players[m]
		if !p.listens() {
			continue
		}
		if k.quadratic {
			p.totalCost += k.spec.Players[m].Cost.Mean(*ticks) * float64(ticks.Count)
		} else {
			p.totalCost += r.backlog.costs[m]
		}
		p.seat.view.Project(&k.seen, ticks)
		p.seen.Merge(&k.seen)
	}
	if k.regime.Table == nil {
		r.window.Moments.Merge(ticks)
	}
}
