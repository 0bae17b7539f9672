package bertrand

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/markets/internal/keys"
)

// maxStates is the most states that a description may list.
const maxStates = 1 << 20

// setGrids gives each firm a grid of its own, round its own two benchmarks.
func (p *params) setGrids(spec *game.Spec) error {
	if p.Prices == nil {
		if len(p.PriceMin)+len(p.PriceMax) > 0 {
			return game.Refuse("prices", "price_min and price_max are the ends of a grid, and there is none; give its number of prices, or remove them")
		}
		return nil
	}
	for i := range spec.Players {
		low, high, err := p.gridEnds(i, spec.Benchmarks.Nash[i], spec.Benchmarks.Cartel[i])
		if err != nil {
			return err
		}
		grid := floats.Span(make([]float64, *p.Prices), low, high)
		grid[len(grid)-1] = high // exactly
		spec.Players[i].ActionList = slices.Collect(slices.Chunk(grid, 1))
	}
	return nil
}

func (p *params) gridEnds(firm int, nash, cartel float64) (low, high float64, err error) {
	beyond := p.Margin * math.Abs(cartel-nash)
	low, high = min(nash, cartel)-beyond, max(nash, cartel)+beyond
	if len(p.PriceMin) > 0 {
		low = keys.InTurn(p.PriceMin, firm)
	}
	if len(p.PriceMax) > 0 {
		high = keys.InTurn(p.PriceMax, firm)
	}
	switch {
	case high-low > 1e-9*max(math.Abs(low), math.Abs(high)):
		return low, high, nil
	case len(p.PriceMin)+len(p.PriceMax) == 0:
		return 0, 0, game.Refuse("prices", "firm %d's Nash and cartel prices are both %.6g, so they span no grid; give price_min and price_max", firm+1, nash)
	}
	key := "price_max"
	if len(p.PriceMax) == 0 {
		key = "price_min"
	}
	return 0, 0, game.Refuse(key, "firm %d's grid would run from %.6g to %.6g; make price_min less than price_max", firm+1, low, high)
}

// setStates sets the first state, and lists all the states if they are few enough.
func (p *params) setStates(spec *game.Spec) error {
	if p.Memory == 0 {
		spec.Start = []float64{0}
		spec.StateList = game.List{{0}}
		return nil
	}
	first := slices.Clone(spec.Benchmarks.Nash)
	for i, player := range spec.Players {
		if len(p.InitialPrices) > 0 {
			first[i] = keys.InTurn(p.InitialPrices, i)
		}
		if grid := player.ActionList; len(grid) > 0 {
			inside := min(first[i], grid[len(grid)-1][0]) // from far above, all distances round alike
			first[i] = grid[grid.Nearest([]float64{inside})][0]
		}
	}
	spec.Start = slices.Repeat(first, p.Memory)
	if p.Prices == nil {
		return nil
	}
	spec.RandomStart = len(p.InitialPrices) == 0
	count := math.Pow(float64(*p.Prices), float64(len(spec.Start)))
	switch {
	case count <= maxStates:
		spec.StateList = listStates(spec.Players, int(count), len(spec.Start))
	case spec.RandomStart:
		return game.Refuse("prices", "%d prices, %d firms and a memory of %d make %.4g states, and at most %d can be listed; "+
			"lower one of those, or give initial_prices to play with no list of states", *p.Prices, len(spec.Players), p.Memory, count, maxStates)
	}
	return nil
}

// listStates counts through the states, with the last entry changing fastest.
func listStates(firms []game.Player, count, size int) game.List {
	states := slices.Collect(slices.Chunk(make([]float64, count*size), size))
	for number, state := range states {
		for i := size - 1; i >= 0; i-- {
			grid := firms[i%len(firms)].ActionList
			state[i] = grid[number%len(grid)][0]
			number /= len(grid)
		}
	}
	return states
}
