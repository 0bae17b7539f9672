package bellman

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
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
	l := m.locate(profile, grid{m.firstGuess(), 129}, rule)
	if l == nil {
		return nil, m.err
	}
	p, law := m.play(profile, l.grid.states(), rule), &Law{}
	for i, x := range p.states {
		for q, next := range l.row(i) {
			law.Ticks = append(append(append(law.Ticks, 1, x), p.actions[i*m.players:][:m.players]...), next)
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

// locate finds a profile's stationary law, or nil. It moves the grid to where the
// Markov chain on its knots spends its time, until the two agree. That chain blurs
// the law, so the masses themselves come from cubic interpolation.
func (m *model) locate(profile []game.Policy, g grid, rule Rule) *stateLaw {
	guess := g.width()
	for range 40 {
		p, c := m.play(profile, g.states(), rule), &chain{grid: g, weights: rule.Weights}
		p.run(p.follow(0, p.actions), func(_ int, o *outcome) { c.next = append(c.next, o.next...) })
		defined := c.defined()
		c.sendHome(m.start)
		first := make([]float64, g.knots)
		g.chord(m.start).spread(first, 1)
		longRun := c.occupancy(g.chord, forEver)
		masses := longRun(first)
		r, leak := c.reach(masses)
		// Without noise the law is a point, on which the grid would close in for ever.
		r = r.atLeast(1e-6 * max(guess, math.Abs(r.Low)))
		if m.err != nil || !finite(r.width()) {
			return nil
		}
		if defined && leak < negligibleLeak && r.width() > g.width()/2 {
			// A random walk looks settled on a grid too coarse for it to cross.
			if !(floats.Distance(masses, longRun(masses), 1) < 1e-3) {
				return nil
			}
			if masses = c.occupancy(g.stencil, forEver)(masses); floats.HasNaN(masses) {
				return nil
			}
			return &stateLaw{c, masses, r}
		}
		g.Range = r
	}
	return nil
}

// sendHome sends the state home from where the step is undefined, as at a
// negative stock, so that a grid which overshoots can draw back.
func (c *chain) sendHome(home float64) {
	for k, x := range c.next {
		if !finite(x) {
			c.next[k] = home
		}
	}
}
