package policygradient

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/agents/internal/grid"
	"github.com/oligo-sim/oligo/framework/game"
)

// centred is the policy u = level − gain·(x − centre). With the centre at the
// state's mean, a change of the gain leaves the mean action as it is.
type centred struct{ gain, level, centre []float64 }

// plus is the policy moved by some multiple of a direction.
func (p centred) plus(multiple float64, direction centred) centred {
	p.gain = slices.Clone(p.gain)
	p.level = slices.Clone(p.level)
	floats.AddScaled(p.gain, multiple, direction.gain)
	floats.AddScaled(p.level, multiple, direction.level)
	return p
}

// recentre writes the same policy about another state.
func (p *centred) recentre(centre []float64) {
	policy := p.affine()
	policy.Act(p.level, centre)
	p.centre = slices.Clone(centre)
}

func (p centred) affine() game.Policy {
	policy := game.Policy{Gain: p.gain, Offset: slices.Clone(p.level)}
	n := len(p.centre)
	for i := range policy.Offset {
		policy.Offset[i] += floats.Dot(p.gain[i*n:(i+1)*n], p.centre)
	}
	return policy
}

// admissible shrinks the policy into the seat's bounds. It bounds the gain's
// Frobenius norm, which is never below the spectral.
func (p centred) admissible(seat game.Seat) centred {
	p.gain = shrunk(p.gain, seat.MaxGain)
	offset := p.affine().Offset
	p.level = slices.Clone(p.level)
	for i, bounded := range shrunk(offset, seat.MaxOffset) {
		p.level[i] += bounded - offset[i]
	}
	return p
}

func shrunk(values []float64, bound float64) []float64 {
	norm := floats.Norm(values, 2)
	if bound == 0 || norm <= bound {
		return values
	}
	return floats.ScaleTo(make([]float64, len(values)), bound/norm, values)
}

// actionRange is the box that holds the seat's listed actions, or else a guess.
func actionRange(seat game.Seat, state []float64) (low, high []float64) {
	if len(seat.ActionList) == 0 {
		return grid.GuessActions(seat, state)
	}
	low, high = slices.Clone(seat.ActionList[0]), slices.Clone(seat.ActionList[0])
	for _, action := range seat.ActionList {
		for i, u := range action {
			low[i], high[i] = min(low[i], u), max(high[i], u)
		}
	}
	return low, high
}

// spacing is the widest gap between a list's neighbouring values of entry i. A
// much smaller perturbation would be rounded away.
func spacing(list game.List, i int) (widest float64) {
	values := make([]float64, len(list))
	for number, action := range list {
		values[number] = action[i]
	}
	slices.Sort(values)
	for number := 1; number < len(values); number++ {
		widest = math.Max(widest, values[number]-values[number-1])
	}
	return widest
}
