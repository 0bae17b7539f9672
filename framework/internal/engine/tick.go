package engine

import (
	"context"
	"math"
	"time"
)

// runTime is about how long the tick loop runs before progress is reported.
// Leaving the loop and coming back changes no result.
const runTime = 5 * time.Millisecond

// board plays one tick of several replications. It moves their clocks and states,
// stores their costs, and adds the tick to their windows.
type board interface {
	// play says whether any replication exploded.
	play(rows []*replication) (exploded bool, err error)
}

// tick is the tick loop. It plays the replications that wait for no decision, all
// together, up to the first event of any. The decisions of the first tick are made.
func (k *kernel) tick(ctx context.Context, live []*replication) error {
	k.ticking = filter(k.ticking, live, k.waits)
	rows := k.ticking
	if len(rows) == 0 {
		return nil
	}
	for left := k.nextRun(rows); ; left-- {
		if err := ctx.Err(); err != nil {
			return err
		}
		exploded, err := k.board.play(rows)
		if err != nil {
			return err
		}
		if exploded || left == 1 {
			return k.leaveTickLoop(rows)
		}
		if err := k.act(); err != nil {
			return err
		}
	}
}

// act asks the agents that act every tick, by columns: states and last costs in, actions out.
func (k *kernel) act() error {
	for _, s := range k.actors {
		s.writeTurns()
	}
	if err := k.ask(); err != nil {
		return err
	}
	for _, s := range k.actors {
		if err := s.readTurns(); err != nil {
			return err
		}
	}
	return nil
}

// nextRun is the number of ticks up to the first event, or as many as take about
// runTime at the pace of the last run.
func (k *kernel) nextRun(rows []*replication) int64 {
	ticks := int64(MaxTicks)
	for _, r := range rows {
		ticks = min(ticks, r.nextEvent()-r.Tick)
	}
	if ticks == 1 {
		return 1
	}
	now := time.Now()
	affordable := k.runTicks * int64(runTime) / max(1, int64(now.Sub(k.runStart)))
	k.runTicks = min(ticks, 1+affordable, 1<<20)
	k.runStart = now
	return k.runTicks
}

func (k *kernel) leaveTickLoop(rows []*replication) error {
	for _, r := range rows {
		for _, s := range k.actors {
			r.players[s.index].noteAction(r.Tick - 1)
		}
		if err := k.arrive(r); err != nil {
			return err
		}
	}
	return nil
}

// settle stores what a player really plays in a tick: its own action or a forced
// one, on its list if it has one.
func (p *player) settle(r *replication, state []float64) {
	s := p.seat
	switch {
	case p.forced != nil:
		copy(p.action, p.forced)
	case s.abilities.Chooser:
		assign(p.action, s.list[p.number])
		return
	case !s.abilities.Actor:
		p.policy.Act(p.action, state)
		for i := 0; i < len(p.action) && p.policy.Exploration != 0; i++ {
			p.action[i] += p.policy.Exploration * r.key.Tick(r.Tick).Exploration(s.index, i)
		}
	}
	if len(s.list) > 0 {
		p.moveToList()
	}
}

// moveToList plays the listed action nearest to the player's. It counts the move
// unless the two agree to six digits, as a listed action that was typed in does.
func (p *player) moveToList() {
	p.number = p.seat.list.Nearest(p.action)
	moved := false
	for i, listed := range p.seat.list[p.number] {
		moved = moved || !(math.Abs(p.action[i]-listed) <= 5e-6*math.Abs(listed)+1e-12)
		p.action[i] = listed
	}
	if moved {
		p.OffList++
	}
}
