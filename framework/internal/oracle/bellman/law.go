package bellman

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// Law is a stationary law as a quadrature rule over ticks. The weights sum to 1.
// Some may be negative, which is the price of exact moments in a linear market.
type Law struct {
	// Ticks has a row z for each of the Weights.
	Ticks, Weights []float64
}

// Stationary is the law to which a profile leads from the market's first state,
// exploration ignored. It is nil if there is none.
func Stationary(ctx context.Context, market cohort.Market, profile []game.Policy) (*Law, error) {
	m, err := newModel(ctx, market)
	if err != nil {
		return nil, err
	}
	rule := m.rule(65)
	l := m.stationaryLaw(profile, grid{m.firstGuess(), 129}, rule)
	if l == nil {
		return nil, m.err
	}
	p := m.play(profile, l.grid.states(), rule)
	law := &Law{}
	for i, x := range p.states {
		for q, next := range l.row(i) {
			law.Ticks = append(law.Ticks, 1, x)
			law.Ticks = append(law.Ticks, p.actions[i*m.players:][:m.players]...)
			law.Ticks = append(law.Ticks, next)
			law.Weights = append(law.Weights, l.masses[i]*rule.Weights[q])
		}
	}
	return law, nil
}

// firstGuess is a range about the first state.
func (m *model) firstGuess() Range {
	if m.start == 0 {
		return Range{-1, 1}
	}
	return Range{m.start, m.start}.atLeast(math.Abs(m.start) / 5)
}

// stateLaw is the stationary law of the state, on a grid that fits it.
type stateLaw struct {
	*chain
	masses []float64
	// support holds all but a negligible share of the law.
	support Range
}

func (l *stateLaw) meanOf(f func(x float64) float64) float64 {
	sum := 0.0
	for i, x := range l.grid.states() {
		sum += l.masses[i] * f(x)
	}
	return sum
}

func (l *stateLaw) mean() float64 { return floats.Dot(l.masses, l.grid.states()) }

// stationaryLaw finds a profile's stationary law, or nil. It moves the grid to where the
// Markov chain on its knots spends its time, until the two agree. That chain blurs
// the law, so the masses themselves come from cubic interpolation.
func (m *model) stationaryLaw(profile []game.Policy, g grid, rule Rule) *stateLaw {
	guess := g.width()
	for range 40 {
		p := m.play(profile, g.states(), rule)
		c := &chain{grid: g, weights: rule.Weights}
		p.run(p.trialsOf(0, p.actions), func(_ int, o *outcome) { c.next = append(c.next, o.next...) })
		defined := c.defined()
		c.resetUndefined(m.start)
		first := make([]float64, g.knots)
		g.linearStencil(m.start).spread(first, 1)
		longRun := c.occupancy(g.linearStencil, longRunDiscount)
		masses := longRun(first)
		r, leak := c.reach(masses)
		// Without noise the law is a point, on which the grid would close in for ever.
		r = r.atLeast(1e-6 * max(guess, math.Abs(r.Low)))
		if m.err != nil || !numeric.Finite(r.width()) {
			return nil
		}
		if defined && leak < negligibleLeak && r.width() > g.width()/2 {
			// A random walk looks settled on a grid too coarse for it to cross.
			if !(floats.Distance(masses, longRun(masses), 1) < 1e-3) {
				return nil
			}
			masses = c.occupancy(g.stencil, longRunDiscount)(masses)
			if floats.HasNaN(masses) {
				return nil
			}
			return &stateLaw{c, masses, r}
		}
		g.Range = r
	}
	return nil
}

// resetUndefined sends the state back to its start from where the step is undefined, as at a
// negative stock, so that a grid which overshoots can draw back.
func (c *chain) resetUndefined(start float64) {
	for k, x := range c.next {
		if !numeric.Finite(x) {
			c.next[k] = start
		}
	}
}
