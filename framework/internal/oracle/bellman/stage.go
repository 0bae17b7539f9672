package bellman

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/oracle/quadrature"
)

// value is a seat's cost to go, V = level/(1 − ρ) + W, in the form that holds at
// discount 1 too:
//
//	level + W(x) = E[c + ρW(x')],   W = 0 at the middle knot
type value struct {
	level    float64
	relative []float64 // W at the knots
}

// stage is the one-tick game at each state of a play, given what the future is worth.
type stage struct {
	play
	grid   grid
	values []value
	// scale is the size of each seat's actions, the unit of every search and tolerance.
	scale []float64
}

// stage plays a profile at the knots of a grid, with no future yet.
func (m *model) stage(profile []game.Policy, g grid, rule quadrature.Rule) *stage {
	s := &stage{play: m.play(profile, g.states(), rule), grid: g, scale: make([]float64, m.players)}
	s.values = slices.Repeat([]value{{relative: make([]float64, g.knots)}}, m.players)
	s.growScales(s.actions)
	largest := slices.Max(s.scale)
	for seat, scale := range s.scale {
		// An action that is zero but for rounding says nothing of its units.
		if scale < 1e-7 {
			s.scale[seat] = max(1, largest)
		}
	}
	return s
}

// growScales grows the scales to the size of some actions.
func (s *stage) growScales(actions []float64) {
	for pair, u := range actions {
		if seat := pair % s.players; math.Abs(u) > s.scale[seat] {
			s.scale[seat] = math.Abs(u)
		}
	}
}

// curves is the profile of a stage that is played at its knots.
func (s *stage) curves() []game.Policy {
	profile := make([]game.Policy, s.players)
	for seat := range profile {
		profile[seat].Curve = &game.Curve{State: s.states, Action: s.column(s.actions, seat)}
	}
	return profile
}

// column is one seat's entries of a list by pair.
func (s *stage) column(byPair []float64, seat int) []float64 {
	column := make([]float64, len(s.states))
	for i := range column {
		column[i] = byPair[i*s.players+seat]
	}
	return column
}

// qValues is E[c + ρW(x')] for the seat that makes each trial, or +Inf where the
// market's step is undefined.
func (s *stage) qValues(trials []trial) []float64 {
	values := make([]float64, len(trials))
	s.run(trials, func(k int, o *outcome) {
		seat := trials[k].pair % s.players
		future := 0.0
		for q, x := range o.next {
			future += s.rule.Weights[q] * s.grid.at(s.values[seat].relative, x)
		}
		values[k] = s.cost(seat, o) + s.discount*future
		if math.IsNaN(values[k]) {
			values[k] = math.Inf(1)
		}
	})
	return values
}

// tabulate steps the profile, and gives its chain and the expected costs, a row a knot.
func (s *stage) tabulate() (*chain, *mat.Dense) {
	c := &chain{grid: s.grid, weights: s.rule.Weights}
	costs := mat.NewDense(len(s.states), s.players, nil)
	s.run(s.trialsOf(0, s.actions), func(i int, o *outcome) {
		c.next = append(c.next, o.next...)
		for seat := range s.players {
			costs.Set(i, seat, s.cost(seat, o))
		}
	})
	return c, costs
}

// evaluate sets the values to those of playing the profile for ever, and says
// whether it has any.
func (s *stage) evaluate() bool {
	c, costs := s.tabulate()
	values := c.values(costs, s.discount)
	if values != nil {
		s.values = values
	}
	return values != nil
}

// backUp sets the values to those of playing the profile for one tick first.
func (s *stage) backUp() bool {
	c, costs := s.tabulate()
	if !c.defined() {
		return false
	}
	transition := c.transition(c.grid.stencil)
	values := make([]value, s.players)
	for seat, v := range s.values {
		w := make([]float64, s.grid.knots)
		for i := range w {
			w[i] = costs.At(i, seat) + s.discount*floats.Dot(transition.RawRowView(i), v.relative)
		}
		values[seat] = value{w[len(w)/2], w}
		floats.AddConst(-values[seat].level, w)
	}
	s.values = values
	return true
}

// oneTickRange is where the state is likely to go from x in one tick, under the profile
// and when one seat moves its action by a quarter of its scale. Values are needed
// there even in a market without noise, whose stationary law is a point.
func (s *stage) oneTickRange(profile []game.Policy, x float64) Range {
	p := s.model.play(profile, []float64{x}, s.rule)
	trials := p.trialsOf(0, p.actions)
	for seat, u := range p.actions {
		trials = append(trials, trial{pair: seat, action: u - s.scale[seat]/4}, trial{pair: seat, action: u + s.scale[seat]/4})
	}
	r := Range{x, x}
	p.run(trials, func(k int, o *outcome) {
		r = r.with(o.tick[len(o.tick)-1])
		for q, next := range o.next {
			if k == 0 && s.rule.Weights[q] > 1e-6 {
				r = r.with(next)
			}
		}
	})
	return r
}
