package bellman

import (
	"math"
	"slices"
)

// A ladder lists the distances, in scales and on either side, at which a search first looks.
var (
	nearLadder = []float64{1.0 / 64}
	wideLadder = []float64{1.0 / 16, 1.0 / 6, 1.0 / 3, 2.0 / 3, 2}
)

// response is a pair's best action with the others' held.
type response struct {
	// action is NaN if the cost has no least value.
	action float64
	// worth is that of the action that the search began at, and gain what the best saves on it.
	worth, gain float64
}

// respond minimises the worth of every pair's action at once, starting from the
// given ones, to within precision scales. It compares worths and takes no
// derivative, so a kink costs only more rounds. Each round is one batch.
func (s *stage) respond(from, ladder []float64, precision float64) []response {
	var trials []trial
	for pair, u := range from {
		scale := s.scale[pair%s.players]
		trials = append(trials, trial{pair: pair, action: u})
		for _, rungs := range [][]float64{{precision}, ladder} {
			for _, rung := range rungs {
				trials = append(trials, trial{pair: pair, action: u - rung*scale}, trial{pair: pair, action: u + rung*scale})
			}
		}
	}
	responses, brackets := make([]response, len(from)), make([]bracket, len(from))
	var points []point
	var proposed []float64
	for round := 0; len(trials) > 0; round++ {
		worth := s.worth(trials)
		var next []trial
		for k := 0; k < len(trials); {
			pair := trials[k].pair
			for points = points[:0]; k < len(trials) && trials[k].pair == pair; k++ {
				points = append(points, point{trials[k].action, worth[k]})
			}
			b, r, scale := &brackets[pair], &responses[pair], s.scale[pair%s.players]
			if round == 0 {
				*b, r.worth = bracket{points[0], points[0], points[0]}, points[0].worth
			}
			b.narrow(points)
			if !finite(b.best.worth) || math.Abs(b.best.action) > 1e12*scale || round > 100 {
				r.action, r.gain = math.NaN(), math.Inf(1)
				continue
			}
			r.action, r.gain = b.vertex(), r.worth-b.best.worth
			proposed = b.propose(proposed[:0], precision*scale)
			for _, u := range proposed {
				next = append(next, trial{pair: pair, action: u})
			}
		}
		trials = next
	}
	return responses
}

type point struct{ action, worth float64 }

// bracket is the best point so far between its nearest neighbours. On a side where
// it has none, it stands in for one itself.
type bracket struct{ left, best, right point }

// noise is the least difference in worth that is not rounding.
func (b *bracket) noise() float64 {
	if !finite(b.best.worth) {
		return 0
	}
	return 2e-15 * math.Abs(b.best.worth)
}

func (b *bracket) narrow(points []point) {
	known := [3]point{b.left, b.best, b.right}
	for _, p := range points {
		if p.worth < b.best.worth-b.noise() {
			b.best = p
		}
	}
	b.left, b.right = b.best, b.best
	for _, list := range [][]point{known[:], points} {
		for _, p := range list {
			if p.action < b.best.action && (b.left == b.best || p.action > b.left.action) {
				b.left = p
			} else if p.action > b.best.action && (b.right == b.best || p.action < b.right.action) {
				b.right = p
			}
		}
	}
}

// flat says that the neighbours are as good as the best.
func (b *bracket) flat() bool { return max(b.left.worth, b.right.worth)-b.best.worth <= 2*b.noise() }

// vertex is the lowest point of the parabola through the three, or else the best action.
func (b *bracket) vertex() float64 {
	before, after := b.best.action-b.left.action, b.right.action-b.best.action
	fall, rise := max(b.left.worth-b.best.worth, 0)/before, max(b.right.worth-b.best.worth, 0)/after
	if step := (fall*after - rise*before) / (2 * (fall + rise)); finite(step) && !b.flat() {
		return b.best.action + step
	}
	return b.best.action
}

// propose appends the actions to try next, and none once the best is known to within precision.
func (b *bracket) propose(actions []float64, precision float64) []float64 {
	left, best, right := b.left.action, b.best.action, b.right.action
	precision = max(precision, 1e-9*math.Abs(best))
	if left == best || right == best {
		outward := 2*best - left - right
		return append(actions, best+outward, best+4*outward, best+16*outward, best+64*outward)
	}
	if right-left <= 3*precision || b.flat() {
		return actions
	}
	// The vertex's neighbours end the search if it is right, and its mirror image
	// tightens the bracket if it is close. The last two make sure of progress at a kink.
	v := b.vertex()
	for _, u := range [...]float64{v, v - precision, v + precision, 2*v - best, (left + 2*best) / 3, (right + 2*best) / 3} {
		near := func(other float64) bool { return math.Abs(u-other) < precision/4 }
		if u > left && u < right && !near(best) && !slices.ContainsFunc(actions, near) {
			actions = append(actions, u)
		}
	}
	return actions
}
