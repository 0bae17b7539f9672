package engine

import (
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
)

// view projects whole ticks onto what one seat may see, as game.Seat.Layout
// lays that out. Nothing else of a tick leaves the kernel.
type view struct {
	states, actions int
	width           int
	full            bool
	cost            game.Form
	// sources lists, for each position of the view, the positions of z that add up to it.
	sources [][]int
	own     []int // the first few of those, which are single
	scratch game.Moments
}

func newView(spec *game.Spec, z game.Layout, m int, level game.Information) view {
	player := spec.Players[m]
	v := view{states: len(spec.Start), actions: player.Actions, full: level == game.Full, cost: player.Cost}
	show := func(first, count int) {
		for i := range count {
			v.sources = append(v.sources, []int{first + i})
		}
	}
	show(game.One, 1+v.states)
	show(z.Action(m, 0), v.actions)
	show(z.Next(0), v.states)
	v.own = slices.Concat(v.sources...)
	if level >= game.Aggregate {
		summable := !slices.ContainsFunc(spec.Players, func(p game.Player) bool { return p.Actions != v.actions })
		for i := range v.actions {
			var total []int
			for j := 0; summable && j < len(spec.Players); j++ {
				total = append(total, z.Action(j, i))
			}
			v.sources = append(v.sources, total)
		}
	}
	if v.full {
		show(z.Action(0, 0), z.Actions())
	}
	v.width = len(v.sources)
	v.scratch.Mean = make([]float64, v.width)
	return v
}

// remember adds a stretch to what the seat has seen.
func (p *player) remember(ticks *game.Moments) {
	v := p.view
	p.cost += v.cost.Mean(*ticks) * float64(ticks.Count)
	v.project(&v.scratch, ticks)
	p.seen.Merge(&v.scratch)
}

// show is remember for a seat that will see just the one tick.
func (p *player) show(z []float64) {
	p.seen.Count, p.cost = 1, p.view.cost.At(z)
	p.view.pick(p.seen.Mean, z)
}

// pick stores the view of a tick, or of a mean.
func (v *view) pick(into, z []float64) {
	own := into[:len(v.own)]
	for i, s := range v.own {
		own[i] = z[s]
	}
	for i := len(own); i < len(into); i++ {
		sum := 0.0
		for _, s := range v.sources[i] {
			sum += z[s]
		}
		into[i] = sum
	}
}

func (v *view) project(into, ticks *game.Moments) {
	size, whole := v.width, len(ticks.Mean)
	into.Count = ticks.Count
	v.pick(into.Mean, ticks.Mean)
	if ticks.Count < 2 {
		return
	}
	into.Comoment = slices.Grow(into.Comoment[:0], size*size)[:size*size]
	for i, rows := range v.sources {
		for j, columns := range v.sources[:i+1] {
			sum := 0.0
			for _, row := range rows {
				for _, column := range columns {
					sum += ticks.Comoment[row*whole+column]
				}
			}
			into.Comoment[i*size+j], into.Comoment[j*size+i] = sum, sum
		}
	}
}

// observe is what the seat is shown when it wakes.
func (p *player) observe() game.Observation {
	r, v := p.replication, p.view
	o := game.Observation{State: r.stretch.State}
	if p.seen.Count == 0 {
		return o
	}
	o.Tick, o.Seen, o.Cost, o.Action = r.Tick, p.seen, p.cost/float64(p.seen.Count), p.seen.Mean[1+v.states:][:v.actions]
	if p.seen.Count == 1 {
		o.Seen.Comoment = nil
	}
	if v.full {
		o.Policies = r.Policies
	}
	return o
}
