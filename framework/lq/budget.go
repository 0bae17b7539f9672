package lq

import (
	"context"
	"math"
)

// Work is counted in rough multiply-adds, so that no answer depends on the clock.
const (
	// briefWork is about what a search spends where more is unlikely to pay.
	briefWork = 40_000_000
	// maxWork ends a search that has found nothing.
	maxWork = 200 * briefWork
)

// meter counts work. A nil one counts nothing.
type meter struct{ work int64 }

func (m *meter) charge(work int64) {
	if m != nil {
		m.work += work
	}
}

// valueWork is that of one player's value: a Lyapunov solve, and overheads.
func valueWork(states int) int64 {
	n := int64(states + 2)
	return n*n*n + 100
}

// budget decides how long a search goes on, and reports its progress.
type budget struct {
	*meter
	ctx            context.Context
	opts           Options
	evaluationWork int64 // the work of one evaluation of the players' equations
	deadline       int64 // the work at which this start ends

	done, planned int // starts
	reported      int64
	share         float64
}

func newBudget(ctx context.Context, g *model, opts Options) budget {
	actions := int64(g.actions)
	b := budget{meter: &meter{}, ctx: ctx, opts: opts}
	b.evaluationWork = int64(len(g.seats))*valueWork(g.states) + actions*actions*int64(g.states+2)/8
	g.meter = b.meter
	b.allowStarts(1)
	return b
}

// allowStarts sets the deadline for some starts' worth of work, within the search's limit.
func (b *budget) allowStarts(starts int64) {
	b.deadline = b.work + starts*min(max(2*briefWork, 600*b.evaluationWork), 4000*b.evaluationWork)
	if b.opts.Starts == 0 {
		b.deadline = min(b.deadline, maxWork)
	}
}

// suspendDeadline takes the deadline off for work that has its own end, until the result is called.
func (b *budget) suspendDeadline() (restore func()) {
	before := b.deadline
	b.deadline = math.MaxInt64
	return func() { b.deadline = before }
}

// active says whether this start may go on.
func (b *budget) active() bool {
	if b.work > b.reported+briefWork/4 {
		b.report()
	}
	return b.work < b.deadline && b.ctx.Err() == nil
}

// spend counts one evaluation, and says whether it may go ahead.
func (b *budget) spend() bool {
	b.charge(b.evaluationWork)
	return b.active()
}

// exhausted says whether the search has reached its limit.
func (b *budget) exhausted() bool { return b.opts.Starts == 0 && b.work >= maxWork }

// tally is what the starts of one kind have come to.
type tally struct {
	usual, made int
	finds       int
	lastFind    int // how many had been made when the last find came
	work        int64
}

// wantsStart says whether to make another start. Unless the caller set their
// number, a large game gets fewer than usual. A search gets more while it has found
// nothing, or its finds are recent or many.
func (b *budget) wantsStart(t tally) bool {
	switch {
	case b.opts.Starts > 0:
		return t.made < t.usual
	case b.exhausted():
		return false
	case t.finds == 0:
		return t.made < 3 || t.made < t.usual && t.work < 5*briefWork || t.made < 32*t.usual && t.work < 3*briefWork
	case t.made < 2:
		return t.work < 10*briefWork
	case t.made < t.usual && t.work < briefWork*2/3:
		return true
	}
	return t.made < max(4*t.lastFind, (t.finds-1)*t.usual/2) && t.work < 2*briefWork
}

func (b *budget) report() {
	b.reported = b.work
	if b.opts.Progress == nil {
		return
	}
	share := float64(b.done) / float64(max(b.planned, 1))
	if b.opts.Starts == 0 { // the search may go on beyond its plan
		share = max(share/(1+share), float64(b.work)/maxWork)
	}
	b.share = max(b.share, share)
	b.opts.Progress(min(b.share, 1))
}
