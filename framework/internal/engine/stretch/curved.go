package stretch

import (
	"math"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/engine/vector"
)

const (
	// curvedTicks is the length of a block: long, so that the lanes' run-ups are a small part of it.
	curvedTicks = 512 * vector.Lanes
	// curvedShortest is the shortest stretch that repays the fitting of a polynomial.
	curvedShortest = 500
	// firstCurve is the number of entries of w between its 1 and its curves.
	firstCurve = 3
)

// curved is the shortcut of an additive market. The total action is a function of x
// plus spread·η, so two normals a tick move the state, η and the market's shock.
// It follows w = (1, x, η, x', c₁, c₂, …), where the c are the values of any curves.
type curved struct {
	reduced
	response
	next   matrix        // picks x' out of w
	pieces *vector.Table // nil if there are no curves

	eta, shocks, path, totals []float64
	products                  matrix
	dots                      vector.Sums
}

func newCurved(market game.Additive, st *stepper, spec *game.Spec) *curved {
	c := &curved{reduced: newReduced(spec), next: matrix{1, firstCurve, []float64{0, 0, 1}}}
	c.stepper, c.tick = st, make([]float64, st.size)
	c.persistence, c.noise = market.Additive()
	return c
}

func (c *curved) begin(s *Stretch, p *Path) (stepped int, ok bool) {
	if s.Ticks < curvedShortest {
		return 0, false
	}
	c.open(s)
	c.set(s.Policies, c.explorers)
	if int64(len(c.knots)) > min(s.Ticks/2, mostKnots) || !c.fit(p.State[0]) {
		return 0, false
	}
	c.basis.reset(1, len(c.explorers))
	for j, e := range c.explorers {
		c.basis.data[j] = e.scale / c.spread
	}
	if c.pieces = nil; len(c.curves) > 0 {
		c.tabulate(c.rest, 8*c.deviation+c.rounding)
		c.pieces = &c.table
	}
	c.tally.start(&c.sums, 1+firstCurve+len(c.curves))
	return len(s.Samples), true
}

func (c *curved) cross(s *Stretch, p *Path, first, ticks int64) error {
	for end := first + ticks; first < end; {
		count := int(min(end-first, curvedTicks))
		if count > vector.Lanes {
			count -= count % vector.Lanes
		}
		c.fill(&c.eta, count)
		c.fill(&c.shocks, count)
		if count < vector.Lanes || !c.tickLanes(p.State, s.Limit) {
			if err := c.tickPlainly(s, p, first, count); err != nil {
				return err
			}
		}
		first += int64(count)
	}
	return nil
}

func (c *curved) end(s *Stretch, p *Path) { c.expand(&p.Moments, s.Policies, []float64{0}, &c.next) }

// tickPlainly runs a block through the market's own step, lane after lane. It
// keeps the draws, since fresh ones would favour the polynomial's range.
func (c *curved) tickPlainly(s *Stretch, p *Path, first int64, count int) error {
	rows := len(c.eta) / vector.Lanes
	for t := range count {
		i, x, w := t%rows*vector.Lanes+t/rows, p.State[0], c.tally.next()
		p.State[0] = c.step(x, c.total(w[1+firstCurve:], x)+c.spread*c.eta[i], c.shocks[i])
		if !c.stepper.sound(c.tick, s.Limit) {
			return c.stepper.fail(c.tick, s, p, first+int64(t))
		}
		w[1], w[2], w[3] = x, c.eta[i], p.State[0]
	}
	return nil
}

// tickLanes runs a block by the polynomial, measuring the state from its rest
// point. It does nothing, and says so, if the path leaves the polynomial's range
// or may have passed the limit.
func (c *curved) tickLanes(state []float64, limit float64) bool {
	if !c.joinLanes(state[0] - c.rest) {
		return false
	}
	count := len(c.eta)
	x, next := c.path[:count], c.path[vector.Lanes:]
	s := &c.dots
	c.kernels.Sum(s, next, c.eta, x)
	if !within([]float64{math.Abs(c.rest) + math.Sqrt(s.AA)}, limit) {
		return false
	}
	// Within a lane each x' but the last is the next x.
	sum, squares := s.A, s.AA
	for lane, end := range c.path[count:] {
		sum, squares = sum+(x[lane]-end), squares+(x[lane]-end)*(x[lane]+end)
	}
	size := firstCurve + len(c.curves)
	totals, products := zeros(&c.totals, size), &c.products
	products.reset(size, size)
	copy(totals, []float64{sum, s.B, s.A})
	copy(products.row(0), []float64{squares})
	copy(products.row(1), []float64{s.BC, s.BB})
	copy(products.row(2), []float64{s.AC, s.AB, s.AA})
	if c.pieces != nil {
		c.kernels.Tally(c.pieces, x, c.eta, next)
		c.collect(totals, products)
	}
	c.setBlock(int64(count), totals, products.data)
	addScaled(c.block.Mean[1+firstCurve:], 1, c.centres)
	c.block.Mean[1] += c.rest
	c.block.Mean[3] += c.rest
	c.sums.Merge(&c.block)
	state[0] = c.rest + next[count-1]
	return true
}

// joinLanes fills the path so that each lane starts where the last one ends, up
// to the rounding of a step. Paths contract, so a run-up over the last rows finds
// the ends without the starts. If it does not, each pass makes one more lane right.
func (c *curved) joinLanes(start float64) bool {
	count := len(c.eta)
	path := resize(&c.path, count+vector.Lanes)
	starts, ends := path[:vector.Lanes], path[count:]
	from := max(count-c.runUp*vector.Lanes, 0)
	clear(path[from:][:vector.Lanes])
	if !c.kernels.Curved(path[from:], c.eta[from:], c.shocks[from:], c.terms, c.pieces) {
		return false
	}
	for range vector.Lanes {
		starts[0] = start
		copy(starts[1:], ends)
		if !c.kernels.Curved(path, c.eta, c.shocks, c.terms, c.pieces) {
			return false
		}
		joined := true
		for lane, x := range starts[1:] {
			joined = joined && math.Abs(x-ends[lane]) <= 2*c.rounding
		}
		if joined {
			return true
		}
	}
	return false
}
