package lq

import (
	"errors"
	"fmt"
	"math"

	"github.com/oligo-sim/oligo/framework/game"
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
	best, err := g.facing(seat, all).best(g.origin(all), g.seats[seat].of(all).gain, fixedRand())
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
	gains, from := make([]float64, len(g.seats)), g.origin(all)
	for m, s := range g.seats {
		c, own := g.facing(m, all), s.of(all)
		gains[m] = math.NaN()
		if best, err := c.best(from, own.gain, fixedRand()); err == nil {
			gains[m] = max(c.excess(own, best, from), 0)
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
	z, w := g.tick(matrix{}, identity(g.states), all.gain.scaled(-1)), g.tick(identity(1), matrix{}, all.offset)
	l, ok := closeLoop(g.rho, g.next(z))
	if !ok {
		return nil, errors.New("the profile does not keep the state stable under the discount, so it has no values")
	}
	values, push, shock := make([]Value, len(g.seats)), g.next(w), zeros(z.rows, g.states)
	g.next(shock).place(0, 0, identity(g.states))
	for m, s := range g.seats {
		p := l.value(s.cost.between(z, z))
		half := l.lag().t().solve(s.cost.between(z, w).accumulate(g.rho, l.k.t(), p.mul(push)))
		values[m] = Value{Quadratic: p.v, Linear: half.scaled(2).v}
		if g.rho < 1 {
			now := s.cost.between(w, w).v[0] + s.cost.between(shock, shock).dot(g.noise)
			values[m].Constant = (now + g.rho*(push.dot(half.scaled(2).accumulate(1, p, push))+p.dot(g.noise))) / (1 - g.rho)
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
	scales := zeros(g.actions, g.actions)
	for m, s := range g.seats {
		for i := s.first; i < s.first+s.actions; i++ {
			scales.row(i)[i] = profile[m].Exploration
		}
	}
	explored := g.tick(matrix{}, matrix{}, scales)
	fresh := explored.mul(explored.t()) // what a tick's own draws add to its covariance
	next := fresh.rows - g.states
	noise := fresh.block(next, next, g.states, g.states).plus(1, g.noise)
	fresh.place(next, next, noise)
	x, ok := g.stationary(all, noise)
	if !ok {
		return nil, nil, fmt.Errorf("the state has no stationary law: the closed loop's spectral radius is %.6g",
			radius(g.a.plusMul(-1, g.b, all.gain).eigenvalues()))
	}
	z := g.tick(matrix{}, identity(g.states), all.gain.scaled(-1))
	mean = g.tick(identity(1), x.mean, all.offset.plusMul(-1, all.gain, x.mean)).v
	covariance = fresh.accumulate(1, z.mul(x.covariance), z.t()).symmetric().v
	if !finite(mean...) || !finite(covariance...) {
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
	best, err := team.facing(0, g.idle()).optimum(matrix{})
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
	bound := matrix{g.states, g.states, spec.Affine.Transition}.norm()
	for _, s := range g.seats {
		if reach := g.b.block(0, s.first, g.states, s.actions).norm(); reach > 0 {
			bound += reach * limit(s.maxGain)
		}
	}
	return bound
}
