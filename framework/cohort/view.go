package cohort

import (
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
)

// View projects whole ticks onto what one seat may see, as [game.Seat.Layout]
// lays that out. Nothing else of a tick reaches an agent.
type View struct {
	// sources lists, for each position of the view, the positions of z that add up to it.
	sources [][]int
	// own holds the first few of those, which every seat sees and which are no sums.
	own []int
}

// NewView makes the view of player m at a level of information.
func NewView(spec *game.Spec, m int, level game.Information) *View {
	z := spec.Layout()
	states, actions := len(spec.Start), spec.Players[m].Actions
	v := &View{}
	v.show(game.One, 1+states)
	v.show(z.Action(m, 0), actions)
	v.show(z.Next(0), states)
	v.own = slices.Concat(v.sources...)
	if level >= game.Aggregate {
		summable := !slices.ContainsFunc(spec.Players, func(p game.Player) bool { return p.Actions != actions })
		for i := range actions {
			var total []int
			for j := 0; summable && j < len(spec.Players); j++ {
				total = append(total, z.Action(j, i))
			}
			v.sources = append(v.sources, total)
		}
	}
	if level == game.Full {
		v.show(z.Action(0, 0), z.Actions())
	}
	return v
}

func (v *View) show(first, count int) {
	for i := range count {
		v.sources = append(v.sources, []int{first + i})
	}
}

// Project stores the seat's view of some ticks in into, whose memory it reuses.
func (v *View) Project(into, ticks *game.Moments) {
	size, whole := len(v.sources), len(ticks.Mean)
	into.Count = ticks.Count
	into.Mean = resize(into.Mean, size)
	mean := into.Mean[:len(v.own)]
	for i, s := range v.own {
		mean[i] = ticks.Mean[s]
	}
	for i := len(v.own); i < size; i++ {
		into.Mean[i] = 0
		for _, s := range v.sources[i] {
			into.Mean[i] += ticks.Mean[s]
		}
	}
	if ticks.Count < 2 {
		return
	}
	into.Comoment = resize(into.Comoment, size*size)
	for i, rows := range v.sources {
		for j, columns := range v.sources[:i+1] {
			sum := 0.0
			for _, row := range rows {
				for _, column := range columns {
					sum += ticks.Comoment[row*whole+column]
				}
			}
			into.Comoment[i*size+j] = sum
			into.Comoment[j*size+i] = sum
		}
	}
}
