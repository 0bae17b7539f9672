package engine

import "github.com/oligo-sim/oligo/framework/game"

// A replication keeps a backlog of up to so many one-tick stretches. To merge each into
// the window and into every waiting seat's memory would cost more than to play it.
const longestBacklog = 64

// note takes in a stretch. A seat that holds for one tick is shown it at once.
func (k *kernel) note(r *replication, ticks *game.Moments) {
	if ticks.Count > 1 {
		k.catchUp(r)
		k.spread(r, ticks)
		return
	}
	for m := range r.players {
		if p := &r.players[m]; p.brief {
			p.show(ticks.Mean)
		}
	}
	if r.backlog == nil {
		r.backlog = make([]float64, 0, longestBacklog*k.size)
	}
	held := len(r.backlog)
	r.backlog = r.backlog[:held+k.size]
	row := r.backlog[held:]
	if assign(&row, ticks.Mean); len(r.backlog) == cap(r.backlog) {
		k.catchUp(r)
	}
}

// catchUp must be called before the window or a seat that is not brief is read,
// and before a seat stops being brief.
func (k *kernel) catchUp(r *replication) {
	if len(r.backlog) > 0 {
		k.summer.Sum(&k.drained, r.backlog, k.size)
		r.backlog = r.backlog[:0]
		k.spread(r, &k.drained)
	}
}

func (k *kernel) spread(r *replication, ticks *game.Moments) {
	for m := range r.players {
		if p := &r.players[m]; !p.brief && p.status.Due != game.Forever {
			p.remember(ticks)
		}
	}
	r.window.Moments.Merge(ticks)
}
