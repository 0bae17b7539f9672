package stretch

import (
	"math"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/engine/random"
)

// affine is the market x' = drift + transition·x + control·u + noise·shocks.
type affine struct {
	drift                      []float64
	transition, control, noise matrix
}

func newAffine(spec *game.Spec) *affine {
	given, n := spec.Affine, len(spec.Start)
	a := &affine{
		drift: given.Drift, transition: matrix{n, n, given.Transition},
		control: matrix{n, len(given.Control) / n, given.Control},
	}
	var root matrix
	a.noise.reset(n, root.root(&matrix{n, n, given.Covariance}))
	for i := range n {
		copy(a.noise.row(i), root.row(i))
	}
	return a
}

func (a *affine) step(next, state, actions, shocks []float64) {
	for i, drift := range a.drift {
		next[i] = drift + dot(state, a.transition.data[i*len(state):]) +
			dot(actions, a.control.data[i*len(actions):]) + dot(shocks, a.noise.data[i*len(shocks):])
	}
}

// scalarAffine is an affine market with one state and one action a player. Agents
// that act at every tick play billions of single ticks in such markets.
type scalarAffine struct {
	drift, transition, noise float64
	control                  []float64
}

// scalar is nil unless the market is a scalarAffine.
func (a *affine) scalar(players int) *scalarAffine {
	if len(a.drift) != 1 || a.control.cols != players {
		return nil
	}
	return &scalarAffine{a.drift[0], a.transition.data[0], math.Sqrt(dot(a.noise.data, a.noise.data)), a.control.data}
}

// play does the work of the stepper's draw and play, in one loop.
func (a *scalarAffine) play(z, state []float64, policies []game.Policy, key uint64) (next float64) {
	shock, x := random.Normal(random.Child(key, 0)), state[0]
	next = a.drift + a.transition*x
	actions, policies := z[2:][:len(a.control)], policies[:len(a.control)]
	for m, control := range a.control {
		policy := &policies[m]
		switch {
		case policy.Curve != nil:
			policy.Act(actions[m:m+1], state)
		case len(policy.Gain) > 0:
			actions[m] = policy.Offset[0] - policy.Gain[0]*x
		default:
			actions[m] = policy.Offset[0]
		}
		if policy.Exploration != 0 {
			actions[m] += policy.Exploration * random.Normal(explorationKey(key, m, 0))
		}
		next += control * actions[m]
	}
	next += a.noise * shock
	z[0], z[1], z[len(z)-1] = 1, x, next
	return next
}

// loop is an affine market under affine policies,
//
//	x' = d + Kx + Gη,
//
// where η has only as many standard normals as it takes to move the state.
type loop struct {
	d    []float64
	k, g matrix
	kg   matrix // K and G side by side
	full matrix // scratch: how all the normals, the market's and then the explorers', move the state
}

// close works out the loop under a profile, and stores in basis the orthonormal
// rows that give η from all the normals. It fails if the noise's variance overflows.
func (l *loop) close(market *affine, policies []game.Policy, explorers []explorer, basis *matrix) bool {
	n := len(market.drift)
	copy(resize(&l.d, n), market.drift)
	l.k.set(n, market.transition.data)
	l.full.reset(n, market.noise.cols+len(explorers))
	for i := range n {
		control, full := market.control.row(i), l.full.row(i)
		copy(full, market.noise.row(i))
		for j, e := range explorers {
			full[market.noise.cols+j] = control[e.action] * e.scale
		}
		for m := range policies {
			policy := &policies[m]
			l.d[i] += dot(policy.Offset, control)
			if len(policy.Gain) > 0 {
				(&matrix{len(policy.Offset), n, policy.Gain}).addCombined(l.k.row(i), -1, control[:len(policy.Offset)])
			}
			control = control[len(policy.Offset):]
		}
	}
	if math.IsInf(dot(l.full.data, l.full.data), 0) {
		return false
	}
	orthonormalise(basis, &l.full)
	l.g.reset(n, basis.rows)
	l.kg.reset(n, n+basis.rows)
	for i := range n {
		basis.addApplied(l.g.row(i), l.full.row(i))
		copy(l.kg.row(i), l.k.row(i))
		copy(l.kg.row(i)[n:], l.g.row(i))
	}
	return true
}

// orthonormalise stores in basis orthonormal rows that span a's. It is
// Gram–Schmidt, done twice so that rows near one another come out orthogonal.
func orthonormalise(basis, a *matrix) {
	basis.reset(a.rows, a.cols)
	rank := 0
	for i := range a.rows {
		v := basis.row(rank)
		copy(v, a.row(i))
		before := math.Sqrt(dot(v, v))
		for range 2 {
			for j := range rank {
				addScaled(v, -dot(v, basis.row(j)), basis.row(j))
			}
		}
		if length := math.Sqrt(dot(v, v)); length > 64*epsilon*before {
			for j := range v {
				v[j] /= length
			}
			rank++
		}
	}
	basis.rows = rank
}
