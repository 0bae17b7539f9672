package kernel

import (
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
)

// view projects whole ticks onto what one seat may see, as game.Seat.Layout
// lays that out. Nothing else of a tick leaves the kernel.
type view struct {
	states, actions int
	full            bool
	cost            game.Form
	// sources lists, for each position of the view, the positions of z that add up to it.
	sources [][]int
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
	return v
}

// remember adds a stretch to what the seat has seen.
func (v *view) remember(into *memory, ticks *game.Moments) {
	if ticks.Count == 1 {
		into.cost += v.cost.At(ticks.Mean)
	} else {
		into.cost += v.cost.Mean(*ticks) * float64(ticks.Count)
	}
	if into.seen.Count == 0 {
		v.project(&into.seen, ticks)
		return
	}
	v.project(&v.scratch, ticks)
	into.seen.Merge(&v.scratch)
}

func (v *view) project(into, ticks *game.Moments) {
	size, whole := len(v.sources), len(ticks.Mean)
	if len(into.Mean) != size {
		into.Mean = make([]float64, size)
	}
	into.Count = ticks.Count
	for i, sources := range v.sources {
		sum := 0.0
		for _, s := range sources {
			sum += ticks.Mean[s]
		}
		into.Mean[i] = sum
	}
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

// observe fills in what seat m is shown when it wakes.
func (v *view) observe(o *game.Observation, r *replication, m int) {
	memory := &r.memories[m]
	seen := &memory.seen
	if seen.Count == 0 {
		*o = game.Observation{State: r.stretch.State}
		return
	}
	o.Tick, o.State, o.Cost = r.Tick, r.stretch.State, memory.cost
	o.Seen.Count, o.Seen.Mean, o.Seen.Comoment = seen.Count, seen.Mean, nil
	if seen.Count > 1 {
		o.Seen.Comoment, o.Cost = seen.Comoment, memory.cost/float64(seen.Count)
	}
	o.Action = seen.Mean[1+v.states : 1+v.states+v.actions]
	if v.full {
		o.Policies = r.Policies
	}
}
