package engine

import (
	"context"
	"errors"
	"runtime/debug"
	"slices"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
)

// Columns let replications share a call to a plugin. Choosers in this process have no
// call to share, and a tabulated market does so little that filling the columns would be
// a third of the work. So there each replication plays its run of ticks by itself.

// localChoosers gives a group's agents, if they are game.Choosers in this process.
func localChoosers(group cohort.Group) []game.Chooser {
	if local, ok := group.(interface{ Choosers() []game.Chooser }); ok {
		return local.Choosers()
	}
	return nil
}

// needsColumns says that the loaded rows have more to do than to choose and to look up the table.
func (b *tabulatedBoard) needsColumns() bool {
	return b.isWatched || slices.ContainsFunc(b.seats, func(s *seat) bool { return s.choosers == nil || s.isForced })
}

// playRows does what so many turns of the tick loop do.
func (b *tabulatedBoard) playRows(ctx context.Context, ticks int64) error {
	hands := make([]hand, len(b.seats))
	for i, r := range b.rows {
		for m, s := range b.seats {
			hands[m] = hand{s.choosers[r.index], int(s.turns.ActionNumbers[i]), len(s.list), b.table.Strides[m]}
		}
		if err := b.playRow(ctx, i, hands, ticks); err != nil {
			return err
		}
		for m, s := range b.seats {
			s.turns.ActionNumbers[i] = int32(hands[m].action)
		}
	}
	return nil
}

// hand is a seat's part in one row.
type hand struct {
	chooser                 game.Chooser
	action, actions, stride int
}

func (b *tabulatedBoard) playRow(ctx context.Context, i int, hands []hand, ticks int64) (err error) {
	r, table := b.rows[i], b.table
	seat := 0
	defer func() {
		if value := recover(); value != nil {
			err = &Fault{Seat: seat, Tick: r.Tick, Err: &cohort.Panic{Value: value, Stack: debug.Stack()}}
		}
	}()
	state, joint := int(b.next[i]), 0
	for _, h := range hands {
		joint += h.action * h.stride
	}
	for end := r.Tick + ticks; r.Tick < end; {
		if r.Tick%32 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		cell := table.Cell(state, joint)
		state = int(table.Next[cell])
		r.window.visit(cell)
		r.Tick++
		joint = 0
		for m, cost := range table.Costs[cell*len(hands):][:len(hands)] {
			seat = m
			h := &hands[m]
			action, err := h.chooser.Choose(state, h.action, cost)
			if err != nil { // even a refusal, which is no longer bad input
				return &Fault{Seat: m, Tick: r.Tick, Err: errors.New(err.Error())}
			}
			if uint(action) >= uint(h.actions) {
				return &Fault{Seat: m, Tick: r.Tick, Err: b.seats[m].list.CheckNumber(action)}
			}
			h.action = action
			joint += action * h.stride
		}
	}
	b.next[i] = int32(state)
	return nil
}
