package report

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/internal/stats"
)

// strategyChart draws a seat's strategy, from 0: as a map over two entries of the state, or as dots over one.
func strategyChart(v *stats.Variant, seat int) *chart {
	s := v.Audit.Strategies
	if s == nil || seat >= len(s.Seats) || len(s.Seats[seat]) == 0 {
		return &chart{}
	}
	c := &chart{
		name: fmt.Sprint("strategy-", seat+1), title: titleFor("Strategy of "+seatName(v, seat), v),
		x: axis{label: "state_1"}, y: axis{label: "action"},
		caption: fmt.Sprintf("The action in each state, at the end of replication %d.", s.Replication),
	}
	choices := filter(s.Seats[seat], func(choice stats.Choice) bool { return defined(choice.Action) })
	if v.Spec.States == 1 {
		c.addChoices("off the cycle", palette[0], filter(choices, func(choice stats.Choice) bool { return !choice.OnCycle }))
		c.addChoices("on the cycle", palette[1], filter(choices, func(choice stats.Choice) bool { return choice.OnCycle }))
		return c
	}
	if len(choices) > 0 {
		c.addMap(choices)
	}
	if v.Spec.States > 2 {
		c.caption += " The state's further entries are those at the start of the cycle."
	}
	return c
}

func (c *chart) addChoices(label string, colour color.NRGBA, choices []stats.Choice) {
	var points []stats.Point
	for _, choice := range choices {
		points = append(points, point(choice.State[0], choice.Action))
	}
	c.add(label, series{colour: colour, style: whiskers, points: points})
}

func (c *chart) addMap(choices []stats.Choice) {
	var across, up map[float64]int
	c.x, across = stateAxis(choices, 0)
	c.y, up = stateAxis(choices, 1)
	byAction := func(a, b stats.Choice) int { return cmp.Compare(a.Action, b.Action) }
	low := slices.MinFunc(choices, byAction).Action
	high := slices.MaxFunc(choices, byAction).Action
	reach := max(high-low, math.SmallestNonzeroFloat64)
	var cycle []stats.Point
	for _, choice := range choices {
		column, inColumn := across[choice.State[0]]
		row, inRow := up[choice.State[1]]
		if !inColumn || !inRow {
			continue
		}
		x, y := float64(column), float64(row)
		c.tiles = append(c.tiles, tile{x - 0.5, x + 0.5, y - 0.5, y + 0.5, shade((choice.Action - low) / reach), ""})
		if choice.OnCycle {
			cycle = append(cycle, point(x, y))
		}
	}
	for _, action := range slices.Compact([]float64{low, (low + high) / 2, high}) {
		c.legend = append(c.legend, entry{minus(digits(action, 3)), shade((action - low) / reach), filled})
	}
	c.add("limit cycle", series{colour: palette[1], style: whiskers, points: cycle})
	if len(c.tiles) < len(choices) {
		c.caption += fmt.Sprintf(" It shows %d of the %d states, evenly spaced.", len(c.tiles), len(choices))
	}
}

// stateAxis gives a place to the values of one entry of the state, or to evenly spaced ones if they are many.
func stateAxis(choices []stats.Choice, entry int) (a axis, places map[float64]int) {
	const room = 50
	var values []float64
	for _, choice := range choices {
		values = append(values, choice.State[entry])
	}
	slices.Sort(values)
	values = slices.Compact(values)
	a = axis{label: fmt.Sprint("state_", entry+1)}
	places = map[float64]int{}
	for i := 0; i < len(values); i += (len(values) + room - 1) / room {
		places[values[i]] = len(a.names)
		a.names = append(a.names, minus(digits(values[i], 3)))
	}
	return a, places
}
