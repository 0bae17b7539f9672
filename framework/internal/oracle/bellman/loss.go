package bellman

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// Loss is each seat's mean of Q(x, u) − Q(x, u*(x)) over some ticks, a row z each.
// Q is the cost of playing u now and the equilibrium afterwards, against rivals who
// play the equilibrium. A mean is not finite if the step is undefined after some u.
// The market is called only for ticks that the equilibrium's table does not cover.
func (g Game) Loss(e *Equilibrium, ticks []float64) ([]float64, error) {
	players := len(e.Policies)
	losses := make([]float64, players)
	var uncovered []deviation
	var own [1]float64
	for z := range slices.Chunk(ticks, players+3) {
		for seat := range players {
			e.Policies[seat].Act(own[:], z[1:2])
			d := deviation{seat: seat, state: z[1], gap: z[2+seat] - own[0]}
			if loss, ok := e.losses.lookUp(d); ok {
				losses[seat] += loss
			} else {
				uncovered = append(uncovered, d)
			}
		}
	}
	if len(uncovered) > 0 {
		m, err := g.model(context.Background())
		if err != nil {
			return nil, err
		}
		for k, loss := range m.losses(e, uncovered) {
			losses[uncovered[k].seat] += loss
		}
		if m.err != nil {
			return nil, m.err
		}
	}
	floats.Scale(float64(players+3)/float64(len(ticks)), losses)
	return losses, nil
}

// deviation is a seat's action in a state, as its gap from the equilibrium's.
type deviation struct {
	seat       int
	state, gap float64
}

// losses steps the market for each deviation, and for the equilibrium in its state.
func (m *model) losses(e *Equilibrium, deviations []deviation) []float64 {
	states := make([]float64, len(deviations))
	for k, d := range deviations {
		states[k] = d.state
	}
	s := &stage{play: m.play(e.Policies, states, e.rule), grid: e.grid, values: e.values}
	trials := make([]trial, 0, 2*len(deviations))
	for k, d := range deviations {
		pair := k*m.players + d.seat
		trials = append(trials, trial{pair: pair, action: s.actions[pair]}, trial{pair: pair, action: s.actions[pair] + d.gap})
	}
	q := s.qValues(trials)
	losses := make([]float64, len(deviations))
	for k := range losses {
		losses[k] = max(q[2*k+1]-q[2*k], 0) // within the solution's own error, another action can seem better
	}
	return losses
}

// lossTable spares a run the calls of the market for most of its sampled ticks. It
// interpolates loss/gap², which is constant in a linear-quadratic game, and covers
// only those cells in which that was checked to be right to a thousandth.
type lossTable struct {
	grid grid
	// gaps are in units of each seat's scale.
	gaps, scale []float64
	// ratios and covered have an entry for each seat, knot and gap. A cell's is its lower corner's.
	ratios  []float64
	covered []bool
}

func (m *model) tabulateLosses(e *Equilibrium, scale []float64) lossTable {
	const fewPlayers = 10
	if m.players > fewPlayers {
		return lossTable{}
	}
	t := lossTable{grid: grid{e.grid.Range, 17}, scale: scale}
	for _, gap := range floats.LogSpan(make([]float64, 17), 1.0/128, 2) {
		t.gaps = append(t.gaps, -gap, gap)
	}
	slices.Sort(t.gaps)
	var corners, inside []deviation
	for seat := range m.players {
		for _, x := range t.grid.states() {
			for j, gap := range t.gaps {
				next := t.gaps[min(j+1, len(t.gaps)-1)]
				middle := min(x+t.grid.width()/float64(2*(t.grid.knots-1)), t.grid.High)
				corners = append(corners, deviation{seat, x, gap * scale[seat]})
				inside = append(inside, deviation{seat, middle, (0.25*gap + 0.75*next) * scale[seat]})
			}
		}
	}
	t.ratios = m.losses(e, corners)
	for k, d := range corners {
		t.ratios[k] /= d.gap * d.gap
	}
	t.covered = slices.Repeat([]bool{true}, len(corners))
	for k, loss := range m.losses(e, inside) {
		guess, _ := t.lookUp(inside[k])
		t.covered[k] = numeric.Finite(loss) && math.Abs(guess-loss) <= 1e-3*loss
	}
	return t
}

func (t *lossTable) lookUp(d deviation) (loss float64, ok bool) {
	if d.gap == 0 || t.ratios == nil {
		return 0, d.gap == 0
	}
	position := t.grid.position(d.state)
	gap := d.gap / t.scale[d.seat]
	j, _ := slices.BinarySearch(t.gaps, gap)
	if !(position >= 0 && position < float64(t.grid.knots-1)) || j == 0 || j == len(t.gaps) {
		return 0, false
	}
	knot := int(position)
	corner := (d.seat*t.grid.knots+knot)*len(t.gaps) + j - 1
	along := (gap - t.gaps[j-1]) / (t.gaps[j] - t.gaps[j-1])
	between := func(k int) float64 { return t.ratios[k] + along*(t.ratios[k+1]-t.ratios[k]) }
	low, high := between(corner), between(corner+len(t.gaps))
	return (low + (position-float64(knot))*(high-low)) * d.gap * d.gap, t.covered[corner]
}
