package engine

import "github.com/oligo-sim/oligo/framework/game"

// longestBacklog is the most ticks that a backlog holds.
const longestBacklog = 64

// backlog holds ticks that were played one by one. To merge each into the window
// and into every listening seat's sum would cost more than to play it.
type backlog struct {
	rows  []float64 // a row z a tick
	costs []float64 // each seat's total over them, unless the market is quadratic
}

// record traces the tick just played, and puts it in the backlog.
func (k *kernel) record(r *replication) {
	if r.tracing {
		r.Observer.Traced(r.Tick, r.z, r.costs)
	}
	b := &r.backlog
	if b.rows == nil {
		b.rows = k.numbers.take(longestBacklog * len(r.z))[:0]
		b.costs = k.numbers.take(len(r.costs))
	}
	b.rows = append(b.rows, r.z...)
	for m := 0; m < len(r.costs) && !k.quadratic; m++ {
		b.costs[m] += r.costs[m]
	}
	if len(b.rows) == cap(b.rows) {
		k.catchUp(r)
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
