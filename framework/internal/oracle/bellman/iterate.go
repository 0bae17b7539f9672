package bellman

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// Tolerances on actions, in scales. A search ends at the vertex of a parabola, so
// where the Q-value is smooth it does far better than searchPrecision.
const (
	searchPrecision = 1e-6
	converged       = 1e-8
	// nearlyConverged is enough to go on with: a kink leaves noise of about the search's precision.
	nearlyConverged = 1e-5
)

// newtonStep gives the actions after one step of Newton's method towards the Nash
// equilibrium of each state's stage game, and the distance to the best responses.
// With R those responses and D their Jacobian, the step is (I − D)⁻¹(R(u) − u),
// which does not need best responses to converge. last is the previous distance.
func (s *stage) newtonStep(last float64) (actions []float64, distance float64, err error) {
	offsets := wideOffsets
	if last < 1e-3 {
		offsets = nearOffsets
	}
	responses := s.bestActions(s.actions, offsets, min(max(last/100, searchPrecision), 1e-2))
	best := make([]float64, len(responses))
	for pair, r := range responses {
		best[pair] = r.action
		if math.IsNaN(r.action) {
			return nil, 0, s.unbounded(pair)
		}
	}
	s.growScales(best)
	steps := floats.SubTo(make([]float64, len(best)), best, s.actions)
	distance = s.size(steps)
	if s.players > 1 {
		s.applyJacobian(steps, best)
	}
	return floats.AddTo(steps, steps, s.actions), distance, nil
}

func (s *stage) unbounded(pair int) error {
	return Unsolved(fmt.Sprintf("at state %.6g player %d has no best action: its cost falls without limit, or the step is undefined",
		s.states[pair/s.players], pair%s.players+1))
}

// size is the largest of some changes of action, in scales.
func (s *stage) size(steps []float64) (size float64) {
	for pair, step := range steps {
		size = max(size, math.Abs(step)/s.scale[pair%s.players])
	}
	return size
}

// applyJacobian multiplies each state's steps by (I − D)⁻¹, with D taken by differences
// at the best responses. In a large game rivals are nudged in groups, whose members
// are taken to matter alike; that affects the speed, not the answer.
func (s *stage) applyJacobian(steps, best []float64) {
	const nudge, maxGroups = 1e-3, 8
	groups := min(s.players, maxGroups)
	if s.players > maxGroups && s.spec.Pooled {
		groups = 1
	}
	shifts := make([][]float64, groups+1) // the last is none
	for g := range groups {
		shifts[g] = make([]float64, s.players)
		for j := g; j < s.players; j += groups {
			shifts[g][j] = nudge * s.scale[j]
		}
	}
	var trials []trial
	for pair, u := range best {
		h := nudge * s.scale[pair%s.players]
		for _, shift := range shifts {
			trials = append(trials, trial{pair, u - h, shift}, trial{pair, u + h, shift})
		}
		trials = append(trials, trial{pair: pair, action: u})
	}
	qValue := s.qValues(trials)
	each := 2*groups + 3
	a := mat.NewDense(s.players, s.players, nil)
	for i := range s.states {
		for seat := range s.players {
			w := qValue[(i*s.players+seat)*each:][:each]
			row := a.RawRowView(seat)
			below := w[each-3]
			above := w[each-2]
			at := w[each-1]
			for g, shift := range shifts[:groups] {
				// −∂²/∂uₘ∂uⱼ over ∂²/∂uₘ², or 0 where the Q-value is not convex.
				d := -nudge * s.scale[seat] * (w[2*g+1] - w[2*g] - above + below) /
					(2 * max(above+below-2*at, 0) * (floats.Sum(shift) - shift[seat]))
				if !numeric.Finite(d) {
					d = 0
				}
				for j := g; j < s.players; j += groups {
					row[j] = -d
				}
			}
			row[seat] = 1
		}
		s.solveStep(a, steps[i*s.players:][:s.players])
	}
}

// solveStep replaces a step by a⁻¹·step, but halves it instead where a is nearly
// singular, as when the players share one limit.
func (s *stage) solveStep(a *mat.Dense, step []float64) {
	var solved mat.VecDense
	if solved.SolveVec(a, mat.NewVecDense(len(step), step)) == nil && s.size(solved.RawVector().Data) <= 30*s.size(step) {
		copy(step, solved.RawVector().Data)
	} else {
		floats.Scale(0.5, step)
	}
}

var errNoValues = Unsolved("the search met policies under which the step or the values are undefined")

// backwardInduction goes back in time by up to the given number of ticks. That is slow, but
// needs no good start, and picks the equilibrium that long finite games approach.
func (s *stage) backwardInduction(ticks int) (err error) {
	distance := 1.0
	for tick := range ticks {
		s.actions, distance, err = s.newtonStep(distance)
		if err != nil {
			return err
		}
		if !s.backUp() {
			return errNoValues
		}
		if tick > 1 && distance < nearlyConverged {
			break
		}
	}
	return nil
}

// iteratePolicies is policy iteration with Anderson's acceleration, which converges on an
// equilibrium nearby even if plain iteration would leave it. It keeps the best
// profile that it meets, and returns that one's distance from its best responses.
func (s *stage) iteratePolicies(goal float64) (least float64, err error) {
	var past anderson
	actions := s.actions
	values := s.values
	least = math.Inf(1)
	distance := 1e-2
	idle := 0 // sweeps without progress
	for sweep := 0; sweep < 60 && least > goal && idle < 6; sweep++ {
		if idle >= 2 && least <= nearlyConverged || !s.evaluate() {
			break
		}
		var improved []float64
		improved, distance, err = s.newtonStep(distance)
		if err != nil {
			break
		}
		idle++
		if distance < 0.8*least {
			idle = 0
		}
		if distance < least {
			least = distance
			actions = s.actions
			values = s.values
		}
		s.actions = past.extrapolate(s.actions, improved, s.scale)
	}
	s.actions = actions
	s.values = values
	if numeric.Finite(least) {
		return least, nil
	}
	return least, cmp.Or(err, error(errNoValues))
}

// anderson holds the last images G(u) of an iteration, and their residuals G(u) − u.
type anderson struct{ images, residuals [][]float64 }

// extrapolate returns the mixture of the images whose residuals cancel best.
func (h *anderson) extrapolate(u, image, scale []float64) []float64 {
	const memory = 6
	residual := floats.SubTo(make([]float64, len(u)), image, u)
	for pair := range residual {
		residual[pair] /= scale[pair%len(scale)]
	}
	mixed := slices.Clone(image)
	if len(h.images) > 0 {
		changes := mat.NewDense(len(u), len(h.images), nil)
		for k, old := range h.residuals {
			changes.SetCol(k, floats.SubTo(make([]float64, len(u)), residual, old))
		}
		var svd mat.SVD
		if svd.Factorize(changes, mat.SVDThin) && svd.Rank(1e-7) > 0 {
			var shares mat.VecDense
			svd.SolveVecTo(&shares, mat.NewVecDense(len(u), residual), svd.Rank(1e-7))
			for k, old := range h.images {
				floats.AddScaled(mixed, shares.AtVec(k), old)
				floats.AddScaled(mixed, -shares.AtVec(k), image)
			}
		}
	}
	keep := max(len(h.images)+1-memory, 0)
	h.images = append(h.images[keep:], image)
	h.residuals = append(h.residuals[keep:], residual)
	return mixed
}
