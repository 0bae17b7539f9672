package bellman

import (
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// These list the distances, in scales and on either side, at which a search first looks.
var (
	nearOffsets = []float64{1.0 / 64}
	wideOffsets = []float64{1.0 / 16, 1.0 / 6, 1.0 / 3, 2.0 / 3, 2}
)

// response is a pair's best action with the others' held.
type response struct {
	// action is NaN if the cost has no least value.
	action float64
	// qValue is that of the action that the search began at, and gain what the best saves on it.
	qValue, gain float64
}

// bestActions minimises the Q-value of every pair's action at once, starting from the
// given ones, to within precision scales. It compares Q-values and takes no
// derivative, so a kink costs only more rounds. Each round is one batch.
func (s *stage) bestActions(from, offsets []float64, precision float64) []response {
	var trials []trial
	for pair, u := range from {
		scale := s.scale[pair%s.players]
		trials = append(trials, trial{pair: pair, action: u})
		for _, distances := range [][]float64{{precision}, offsets} {
			for _, distance := range distances {
				trials = append(trials, trial{pair: pair, action: u - distance*scale}, trial{pair: pair, action: u + distance*scale})
			}
		}
	}
	responses := make([]response, len(from))
	brackets := make([]bracket, len(from))
	var points []point
	var proposed []float64
	for round := 0; len(trials) > 0; round++ {
		qValue := s.qValues(trials)
		var next []trial
		for k := 0; k < len(trials); {
			pair := trials[k].pair
			for points = points[:0]; k < len(trials) && trials[k].pair == pair; k++ {
				points = append(points, point{trials[k].action, qValue[k]})
			}
			b := &brackets[pair]
			r := &responses[pair]
			scale := s.scale[pair%s.players]
			if round == 0 {
				*b = bracket{points[0], points[0], points[0]}
				r.qValue = points[0].qValue
			}
			b.narrow(points)
			if !numeric.Finite(b.best.qValue) || math.Abs(b.best.action) > 1e12*scale || round > 100 {
				r.action, r.gain = math.NaN(), math.Inf(1)
				continue
			}
			r.action = b.vertex()
			r.gain = r.qValue - b.best.qValue
			proposed = b.propose(proposed[:0], precision*scale)
			for _, u := range proposed {
				next = append(next, trial{pair: pair, action: u})
			}
		}
		trials = next
	}
	return responses
}

type point struct{ action, qValue float64 }

// bracket is the best point so far between its nearest neighbours. On a side where
// it has none, it stands in for one itself.
type bracket struct{ left, best, right point }

// rounding is the least difference in Q-value that is not rounding.
func (b *bracket) rounding() float64 {
	if !numeric.Finite(b.best.qValue) {
		return 0
	}
	return 2e-15 * math.Abs(b.best.qValue)
}

func (b *bracket) narrow(points []point) {
	known := [3]point{b.left, b.best, b.right}
	for _, p := range points {
		if p.qValue < b.best.qValue-b.rounding() {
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
func (b *bracket) flat() bool {
	return max(b.left.qValue, b.right.qValue)-b.best.qValue <= 2*b.rounding()
}

// vertex is the lowest point of the parabola through the three, or else the best action.
func (b *bracket) vertex() float64 {
	before := b.best.action - b.left.action
	after := b.right.action - b.best.action
	fall := max(b.left.qValue-b.best.qValue, 0) / before
	rise := max(b.right.qValue-b.best.qValue, 0) / after
	if step := (fall*after - rise*before) / (2 * (fall + rise)); numeric.Finite(step) && !b.flat() {
		return b.best.action + step
	}
	return b.best.action
}

// propose appends the actions to try next, and none once the best is known to within precision.
func (b *bracket) propose(actions []float64, precision float64) []float64 {
	left := b.left.action
	best := b.best.action
	right := b.right.action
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
