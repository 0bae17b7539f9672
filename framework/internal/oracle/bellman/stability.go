package bellman

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
	"github.com/oligo-sim/oligo/framework/internal/oracle/quadrature"
)

// spectralRadius is the spectral radius of the best-response map's Jacobian among affine
// changes of policy: each seat's curve is raised or tilted, and a line is fitted to
// the change in each rival's response, where the state spends its time. In a linear
// market that is the Jacobian in gains and offsets. Policy iteration is Newton's
// method, so one step of it gives the change exactly to first order.
func (m *model) spectralRadius(profile []game.Policy, law *stateLaw) float64 {
	const fewPlayers, nudge = 16, 1e-4
	if m.players > fewPlayers {
		return math.NaN()
	}
	knots := profile[0].Curve.State
	s := m.stage(profile, grid{Range{knots[0], knots[len(knots)-1]}, 33}, m.rule(roughPoints))
	mean := law.mean()
	cell := s.states[1] - s.states[0]
	variance := max(law.variance(), cell*cell)
	var tilt, weights []float64
	for _, x := range s.states {
		tilt = append(tilt, (x-mean)/s.grid.width())
		weights = append(weights, math.Exp(-(x-mean)*(x-mean)/(2*variance)))
	}
	own := s.actions
	responses := func() []float64 {
		best := slices.Repeat([]float64{math.NaN()}, len(own))
		if s.evaluate() {
			for pair, r := range s.bestActions(own, nearOffsets, searchPrecision) {
				best[pair] = r.action / (nudge * s.scale[pair%m.players])
			}
		}
		return best
	}
	before := responses()
	jacobian := numeric.Zeros(2*m.players, 2*m.players)
	for column := range 2 * m.players {
		rival := column / 2
		s.actions = slices.Clone(own)
		for i := range s.states {
			s.actions[i*m.players+rival] += nudge * s.scale[rival] * [2]float64{1, tilt[i]}[column%2]
		}
		change := responses()
		floats.Sub(change, before)
		for seat := range m.players {
			if seat != rival {
				level, slope := stat.LinearRegression(tilt, s.column(change, seat), weights, false)
				jacobian.Row(2 * seat)[column] = level
				jacobian.Row(2*seat + 1)[column] = slope
			}
		}
	}
	return numeric.SpectralRadius(jacobian.Eigenvalues())
}

func (m *model) draw(random *rand.Rand) float64 {
	if m.Shocks.Noise == game.Normal {
		return random.NormFloat64()
	}
	return quadrature.Quantile(m.Shocks.Noise, random.Float64())
}

// runUp follows pairs of paths from the two ends of the curves, each pair under its
// own shocks, until the widest gap is a millionth of the first. A tick takes a call,
// so a gap that closes slowly but steadily is extrapolated.
func (m *model) runUp(profile []game.Policy) int64 {
	const pairs, maxTicks, closer = 16, 256, 1e-6
	knots := profile[0].Curve.State
	states := slices.Repeat([]float64{knots[0], knots[len(knots)-1]}, pairs)
	width := states[1] - states[0]
	random := rand.New(rand.NewPCG(1, 1))
	shocks := make([]float64, 2*pairs*m.Shocks.Count)
	gaps := []float64{1}
	for tick := int64(1); tick <= maxTicks; tick++ {
		for k := range pairs * m.Shocks.Count {
			at := k + k/m.Shocks.Count*m.Shocks.Count
			shocks[at] = m.draw(random)
			shocks[at+m.Shocks.Count] = shocks[at]
		}
		batch := cohort.Ticks{States: states, Actions: m.play(profile, states, quadrature.Rule{}).actions, Shocks: shocks}
		m.call(&batch)
		next := batch.Next
		gap := 0.0
		for pair := range slices.Chunk(next, 2) {
			gap = max(gap, math.Abs(pair[1]-pair[0])/width)
		}
		if gap <= closer {
			return tick
		}
		states = next
		gaps = append(gaps, gap)
	}
	early := math.Log(gaps[maxTicks*3/4] / gaps[maxTicks/2])
	late := math.Log(gaps[maxTicks] / gaps[maxTicks*3/4])
	if !(late < -1e-6 && late < early/2) {
		return 0
	}
	return maxTicks + int64(math.Ceil(math.Log(closer/gaps[maxTicks])/late*maxTicks/4))
}
