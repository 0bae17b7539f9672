package stretch

import (
	"math"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/engine/random"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// affine is the market x' = drift + transition·x + control·u + noise·shocks.
type affine struct {
	drift                      []float64
	transition, control, noise numeric.Matrix
}

func newAffine(spec *game.Spec) *affine {
	given := spec.Affine
	n := len(spec.Start)
	a := &affine{
		drift: given.Drift, transition: numeric.View(n, n, given.Transition),
		control: numeric.View(n, len(given.Control)/n, given.Control),
	}
	var root numeric.Matrix
	rank := root.SetRoot(numeric.View(n, n, given.Covariance))
	a.noise = root.Block(0, 0, n, rank)
	return a
}

func (a *affine) step(next, state, actions, shocks []float64) {
	for i, drift := range a.drift {
		next[i] = drift + numeric.Dot(state, a.transition.Data[i*len(state):]) +
			numeric.Dot(actions, a.control.Data[i*len(actions):]) + numeric.Dot(shocks, a.noise.Data[i*len(shocks):])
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
	if len(a.drift) != 1 || a.control.Cols != players {
		return nil
	}
	return &scalarAffine{a.drift[0], a.transition.Data[0], math.Sqrt(numeric.Dot(a.noise.Data, a.noise.Data)), a.control.Data}
}

// play does the work of the stepper's draw and play, in one loop.
func (a *scalarAffine) play(z, state []float64, policies []game.Policy, key TickKey) (next float64) {
	shock, x := random.Normal(key.shockWord(0)), state[0]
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
			actions[m] += policy.Exploration * key.Exploration(m, 0)
		}
		next += control * actions[m]
	}
	next += a.noise * shock
	z[0], z[1] = 1, x
	z[len(z)-1] = next
	return next
}

// closedLoop is an affine market under affine policies,
//
//	x' = d + Kx + Gη,
//
// where η has only as many standard normals as it takes to move the state.
type closedLoop struct {
	d    []float64
	k, g numeric.Matrix
	kg   numeric.Matrix // K and G side by side
	full numeric.Matrix // scratch: how all the normals, the market's and then the explorers', move the state
}

// set works out the loop under a profile, and stores in basis the orthonormal
// rows that give η from all the normals. It fails if the noise's variance overflows.
func (l *closedLoop) set(market *affine, policies []game.Policy, explorers []explorer, basis *numeric.Matrix) bool {
	n := len(market.drift)
	copy(numeric.Resize(&l.d, n), market.drift)
	l.k.SetCopy(market.transition)
	l.full.SetZeros(n, market.noise.Cols+len(explorers))
	for i := range n {
		control, full := market.control.Row(i), l.full.Row(i)
		copy(full, market.noise.Row(i))
		for j, e := range explorers {
			full[market.noise.Cols+j] = control[e.action] * e.scale
		}
		for m := range policies {
			policy := &policies[m]
			l.d[i] += numeric.Dot(policy.Offset, control)
			if len(policy.Gain) > 0 {
				actions := len(policy.Offset)
				gain := numeric.View(actions, n, policy.Gain)
				numeric.AddRows(l.k.Row(i), -1, control[:actions], &gain)
			}
			control = control[len(policy.Offset):]
		}
	}
	if math.IsInf(numeric.Dot(l.full.Data, l.full.Data), 0) {
		return false
	}
	orthonormalise(basis, l.full)
	l.g.SetZeros(n, basis.Rows)
	l.kg.SetZeros(n, n+basis.Rows)
	for i := range n {
		numeric.AddMulVec(l.g.Row(i), basis, l.full.Row(i))
		copy(l.kg.Row(i), l.k.Row(i))
		copy(l.kg.Row(i)[n:], l.g.Row(i))
	}
	return true
}

// orthonormalise stores in basis orthonormal rows that span a's. It is
// Gram–Schmidt, done twice so that rows near one another come out orthogonal.
func orthonormalise(basis *numeric.Matrix, a numeric.Matrix) {
	basis.SetZeros(a.Rows, a.Cols)
	rank := 0
	for i := range a.Rows {
		v := basis.Row(rank)
		copy(v, a.Row(i))
		before := math.Sqrt(numeric.Dot(v, v))
		for range 2 {
			for j := range rank {
				numeric.AddScaled(v, -numeric.Dot(v, basis.Row(j)), basis.Row(j))
			}
		}
		if length := math.Sqrt(numeric.Dot(v, v)); length > 64*numeric.Epsilon*before {
			for j := range v {
				v[j] /= length
			}
			rank++
		}
	}
	basis.Rows = rank
}
