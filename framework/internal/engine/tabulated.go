package engine

import "github.com/oligo-sim/oligo/framework/game"

// tabulatedBoard plays a finite market from its table, by numbers alone. One
// count for each cell gives every cost and metric of a window.
type tabulatedBoard struct{ *kernel }

func (b *tabulatedBoard) play(rows []*replication) (bool, error) {
	table := b.regime.Table
	states := b.spec.StateList
	for _, r := range rows {
		state := r.stateNumber
		joint := 0
		for m := range r.players {
			p := &r.players[m]
			if !p.seat.abilities.Chooser || p.forced != nil {
				p.settle(r, states[state])
			}
			joint += p.number * table.Strides[m]
		}
		cell := table.Cell(state, joint)
		r.window.visit(cell)
		assign(r.costs, row(table.Costs, cell, len(r.costs)))
		r.stateNumber = int(table.Next[cell])
		assign(r.State, states[r.stateNumber])
		if r.tracing || r.hasListener {
			b.spellOut(r, states[state])
			b.record(r)
		}
		r.Tick++
	}
	return false, nil
}

// spellOut fills in the rest of z, for those who are shown the tick.
func (*tabulatedBoard) spellOut(r *replication, state []float64) {
	copy(r.z[game.One+1:], state)
	for m := range r.players {
		p := &r.players[m]
		copy(p.action, p.seat.list[p.number])
	}
}
