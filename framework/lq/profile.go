package lq

import (
	"errors"
	"fmt"
	"math"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

func load(spec *game.Spec, policies []game.Policy) (*model, rule, error) {
	g, err := newModel(spec)
	if err != nil {
		return nil, rule{}, err
	}
	profile, err := g.stack(policies)
	return g, profile, err
}

// BestResponse is a seat's best admissible policy while the others keep to the
// profile, with exploration ignored. Where a bound binds, it is the best from the
// profile's stationary law, or from spec.Start if there is none. The error wraps
// [ErrInfeasible] if the seat has no best response.
func BestResponse(spec *game.Spec, profile []game.Policy, seat int) (game.Policy, error) {
	g, all, err := load(spec, profile)
	if err != nil {
		return game.Policy{}, err
	}
	if seat < 0 || seat >= len(g.seats) {
		return game.Policy{}, fmt.Errorf("there is no seat %d; give one from 0 to %d", seat, len(g.seats)-1)
	}
	best, err := g.bestResponse(seat, all, g.referenceLaw(all), fixedRand())
	if err != nil {
		return game.Policy{}, fmt.Errorf("player %d has no best response: %w", seat+1, err)
	}
	return best.policy(), nil
}

// Exploitability is what each seat would gain a tick by its [BestResponse]:
// (1 − ρ)(J(own) − J(best)) from the same law, or the gap in average cost at
// discount 1. It is never negative. It is NaN for a seat with no best response,
// and for every seat if the profile does not stabilise.
func Exploitability(spec *game.Spec, profile []game.Policy) ([]float64, error) {
	g, all, err := load(spec, profile)
	if err != nil {
		return nil, err
	}
	gains := make([]float64, len(g.seats))
	from := g.referenceLaw(all)
	for m, s := range g.seats {
		c := g.responseProblem(m, all)
		own := s.of(all)
		gains[m] = math.NaN()
		if best, err := c.boundedOptimum(from, own.gain, fixedRand()); err == nil {
			gains[m] = max(c.excessCost(own, best, from), 0)
		}
	}
	return gains, nil
}

// Value is a seat's cost to go from a state x: xᵀ·Quadratic·x + Linearᵀx + Constant.
// At discount 1 it is relative to that from x = 0, and Constant is 0.
type Value struct {
	Quadratic, Linear []float64
	Constant          float64
}

// Values gives each seat's value under a profile, with exploration ignored. It is
// an error if the profile does not stabilise.
func Values(spec *game.Spec, profile []game.Policy) ([]Value, error) {
	g, all, err := load(spec, profile)
	if err != nil {
		return nil, err
	}
	z := g.stateEffect(all.gain)
	w := g.tick(numeric.Identity(1), matrix{}, all.offset)
	l, ok := closeLoop(g.rho, g.next(z))
	if !ok {
		return nil, errors.New("the profile does not keep the state stable under the discount, so it has no values")
	}
	values := make([]Value, len(g.seats))
	push := g.next(w)
	shock := numeric.Zeros(z.Rows, g.states)
	g.next(shock).SetBlock(0, 0, numeric.Identity(g.states))
	for m, s := range g.seats {
		p := l.value(s.cost.between(z, z))
		half := l.oneMinusK().T().Solve(s.cost.between(z, w).AddProduct(g.rho, l.k.T(), p.Mul(push)))
		values[m] = Value{Quadratic: p.Data, Linear: half.Scaled(2).Data}
		if g.rho < 1 {
			now := s.cost.between(w, w).Data[0] + s.cost.between(shock, shock).Dot(g.noise)
			values[m].Constant = (now + g.rho*(push.Dot(half.Scaled(2).AddProduct(1, p, push))+p.Dot(g.noise))) / (1 - g.rho)
		}
	}
	return values, nil
}

// Stationary is the stationary law of the whole tick z = (1, x, u₁ … u_M, x')
// under a profile, exploration included. It is an error if there is none.
func Stationary(spec *game.Spec, profile []game.Policy) (mean, covariance []float64, err error) {
	g, all, err := load(spec, profile)
	if err != nil {
		return nil, nil, err
	}
	scales := numeric.Zeros(g.actions, g.actions)
	for m, s := range g.seats {
		for i := s.first; i < s.first+s.actions; i++ {
			scales.Row(i)[i] = profile[m].Exploration
		}
	}
	explored := g.tick(matrix{}, matrix{}, scales)
	fresh := explored.Mul(explored.T()) // what a tick's own draws add to its covariance
	next := fresh.Rows - g.states
	noise := fresh.Block(next, next, g.states, g.states).Plus(1, g.noise)
	fresh.SetBlock(next, next, noise)
	x, ok := g.stationary(all, noise)
	if !ok {
		return nil, nil, fmt.Errorf("the state has no stationary law: the closed loop's spectral radius is %.6g",
			numeric.SpectralRadius(g.closedLoop(all.gain).Eigenvalues()))
	}
	z := g.stateEffect(all.gain)
	mean = g.tick(numeric.Identity(1), x.mean, all.offset.PlusMul(-1, all.gain, x.mean)).Data
	covariance = fresh.AddProduct(1, z.Mul(x.covariance), z.T()).Symmetric().Data
	if !numeric.Finite(mean...) || !numeric.Finite(covariance...) {
		return nil, nil, errors.New("the stationary law overflows; choose larger units")
	}
	return mean, covariance, nil
}

// Cartel is the profile that minimises the sum of the players' discounted costs,
// bounds aside. The error wraps [ErrInfeasible] if that sum has no minimum.
func Cartel(spec *game.Spec) ([]game.Policy, error) {
	g, err := newModel(spec)
	if err != nil {
		return nil, err
	}
	var joint game.Form
	for _, s := range g.seats {
		joint = append(joint, s.cost...)
	}
	team := *g
	team.seats = []seat{{actions: g.actions, cost: symmetrise(joint)}}
	best, err := team.responseProblem(0, g.zeroProfile()).optimum(matrix{})
	if err != nil {
		return nil, fmt.Errorf("the cartel has no best policy: %w", err)
	}
	return g.policies(best), nil
}

// StateBound bounds ‖A − ΣBₘFₘ‖ over all admissible gains. Below 1, the paper's
// assumption of state stability holds. It is ‖A‖ + Σκₘ‖Bₘ‖, which is the supremum
// for a scalar state and an upper bound otherwise. It is +Inf if a player who
// moves the state has no bound, and NaN unless spec is a valid affine game.
func StateBound(spec *game.Spec) float64 {
	g, err := newModel(spec)
	if err != nil {
		return math.NaN()
	}
	bound := numeric.View(g.states, g.states, spec.Affine.Transition).Norm()
	for _, s := range g.seats {
		if reach := g.b.Block(0, s.first, g.states, s.actions).Norm(); reach > 0 {
			bound += reach * orInfinity(s.maxGain)
		}
	}
	return bound
}
