package quadrature

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
)

const (
	scanPoints = 513
	// maxJumps is the most that a rule is split at for one shock. More are small,
	// as where a price is rounded.
	maxJumps = 8
)

// Point is a state and all the players' actions.
type Point struct{ State, Actions []float64 }

// Probe looks for the values of each shock at which a market's step or its own costs
// jump, so that rules can be split there. It keeps those that it finds at two or more
// of the points: no fixed rule can follow a jump that moves.
func Probe(market cohort.Market, points []Point) (Shocks, error) {
	s := Of(market.Spec())
	if s.Count > maxProductAxes || s.Noise == game.Sign {
		return s, nil
	}
	jumps := make([][]float64, s.Count)
	for shock := range jumps {
		var seen []float64
		for _, point := range points {
			found, err := line{market, point, shock}.jumps()
			if err != nil {
				return s, err
			}
			for _, at := range found {
				if isAmong(at, seen) && !isAmong(at, jumps[shock]) {
					jumps[shock] = append(jumps[shock], at)
					s.jumps = jumps
				}
			}
			seen = append(seen, found...)
		}
	}
	return s, nil
}

func isAmong(x float64, list []float64) bool {
	return slices.ContainsFunc(list, func(v float64) bool { return math.Abs(v-x) < 1e-8 })
}

// line is a market's step as a function of one shock, with the others at 0.
type line struct {
	market cohort.Market
	Point
	shock int
}

// at gives one number for each value of the shock: a sum of the step's results with
// unequal weights, in which the jumps of two do not cancel.
func (l line) at(values []float64) ([]float64, error) {
	spec := l.market.Spec()
	ticks := cohort.Ticks{
		States:  slices.Repeat(l.State, len(values)),
		Actions: slices.Repeat(l.Actions, len(values)),
		Shocks:  make([]float64, len(values)*spec.Shocks),
	}
	for k, v := range values {
		ticks.Shocks[k*spec.Shocks+l.shock] = v
	}
	if err := cohort.Play(l.market, &ticks); err != nil {
		return nil, err
	}
	results := [][]float64{ticks.Next}
	if spec.OwnCosts {
		results = append(results, ticks.Costs)
	}
	sums := make([]float64, len(values))
	for part, result := range results {
		width := len(result) / len(values)
		for i, v := range result {
			sums[i/width] += v * math.Sqrt(float64(2+2*(i%width)+part))
		}
	}
	return sums, nil
}

// jumps scans the line for a rise that stands out from those beside it, and bisects there.
func (l line) jumps() (found []float64, err error) {
	end := reach(l.market.Spec().Noise)
	x := floats.Span(make([]float64, scanPoints), -end, end)
	y, err := l.at(x)
	if err != nil {
		return nil, err
	}
	rises := floats.SubTo(make([]float64, len(y)-1), y[1:], y[:len(y)-1])
	least := 1e-3*floats.Norm(rises, 1)/float64(len(rises)) + 1e-12*floats.Norm(y, math.Inf(1))
	var suspects []bracket
	for k := 1; k+1 < len(rises); k++ {
		before, after := rises[k-1], rises[k+1]
		usual := min(max(rises[k], min(before, after)), max(before, after))
		if math.Abs(rises[k]-usual) > least {
			suspects = append(suspects, bracket{low: x[k], high: x[k+1], atLow: y[k], atHigh: y[k+1], slope: usual / (x[k+1] - x[k])})
		}
	}
	if len(suspects) == 0 || len(suspects) > maxJumps {
		return nil, nil
	}
	if err := l.bisect(suspects); err != nil {
		return nil, err
	}
	for _, b := range suspects {
		if math.Abs(b.atHigh-b.atLow) > least {
			found = append(found, b.high)
		}
	}
	return found, nil
}

// bracket is an interval that may hold a jump, with the slope beside it.
type bracket struct{ low, high, atLow, atHigh, slope float64 }

// bisect narrows each bracket to the half that departs more from its slope.
func (l line) bisect(brackets []bracket) error {
	middles := make([]float64, len(brackets))
	for range 32 {
		for k, b := range brackets {
			middles[k] = (b.low + b.high) / 2
		}
		values, err := l.at(middles)
		if err != nil {
			return err
		}
		for k, y := range values {
			b := &brackets[k]
			rise := b.slope * (middles[k] - b.low)
			if math.Abs(y-b.atLow-rise) > math.Abs(b.atHigh-y-rise) {
				b.high, b.atHigh = middles[k], y
			} else {
				b.low, b.atLow = middles[k], y
			}
		}
	}
	return nil
}
