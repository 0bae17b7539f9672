package lq

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/game"
)

// model is an affine game as matrices.
type model struct {
	rho                float64
	states, actions    int // the actions of all the players together
	start              []float64
	drift, a, b, noise matrix
	seats              []seat
	constants          []int // see [model.findConstants]
	meter              *meter
}

type seat struct {
	first, actions     int // its rows in a stacked rule
	cost               sparse
	maxGain, maxOffset float64
}

func newModel(spec *game.Spec) (*model, error) {
	if spec == nil || spec.Affine == nil {
		return nil, errors.New("the market's step is not affine, so it is not a linear-quadratic game")
	}
	if err := spec.Check(); err != nil {
		return nil, err
	}
	g := compile(spec)
	if g.constants = g.findConstants(); g.rho == 1 && g.constants != nil {
		g.foldConstants()
	}
	return g, nil
}

func compile(spec *game.Spec) *model {
	n, step := len(spec.Start), spec.Affine
	g := &model{
		rho: spec.Discount, states: n, start: spec.Start,
		drift: column(step.Drift), a: matrix{n, n, step.Transition}, noise: matrix{n, n, step.Covariance},
	}
	for _, p := range spec.Players {
		g.seats = append(g.seats, seat{g.actions, p.Actions, symmetrise(p.Cost), p.MaxGain, p.MaxOffset})
		g.actions += p.Actions
	}
	g.b = matrix{n, g.actions, step.Control}
	return g
}

// sparse is a cost as a symmetric matrix C, with the cost zᵀCz: its entries that
// are not zero, row by row. Dense, a thousand firms' costs would not fit in memory.
type sparse game.Form

func symmetrise(cost game.Form) sparse {
	entries := make(sparse, 0, 2*len(cost))
	for _, t := range cost {
		half := t.Coefficient / 2
		entries = append(entries, game.Term{Coefficient: half, I: t.I, J: t.J}, game.Term{Coefficient: half, I: t.J, J: t.I})
	}
	slices.SortStableFunc(entries, func(a, b game.Term) int { return cmp.Or(a.I-b.I, a.J-b.J) })
	merged := entries[:0]
	for _, t := range entries {
		if last := len(merged) - 1; last >= 0 && merged[last].I == t.I && merged[last].J == t.J {
			merged[last].Coefficient += t.Coefficient
		} else {
			merged = append(merged, t)
		}
	}
	return slices.DeleteFunc(merged, func(t game.Term) bool { return t.Coefficient == 0 })
}

// between is leftᵀ·C·right.
func (c sparse) between(left, right matrix) matrix {
	product, row := zeros(left.cols, right.cols), make([]float64, right.cols)
	for k, t := range c {
		floats.AddScaled(row, t.Coefficient, right.row(t.J))
		if k+1 < len(c) && c[k+1].I == t.I {
			continue
		}
		for i, v := range left.row(t.I) {
			if v != 0 {
				floats.AddScaled(product.row(i), v, row)
			}
		}
		clear(row)
	}
	return product
}

// idle is the profile in which nobody acts.
func (g *model) idle() rule { return rule{zeros(g.actions, g.states), zeros(g.actions, 1)} }

// of is a view of the seat's part of a profile.
func (s seat) of(profile rule) rule {
	return rule{profile.gain.band(s.first, s.actions), profile.offset.band(s.first, s.actions)}
}

// play overwrites the seat's part of a profile.
func (s seat) play(profile, own rule) {
	profile.gain.place(s.first, 0, own.gain)
	profile.offset.place(s.first, 0, own.offset)
}

func (g *model) stack(policies []game.Policy) (rule, error) {
	if len(policies) != len(g.seats) {
		return rule{}, fmt.Errorf("the profile has %d policies for %d players; give one each", len(policies), len(g.seats))
	}
	profile := g.idle()
	for m, s := range g.seats {
		if policies[m].Curve != nil {
			return rule{}, fmt.Errorf("player %d's policy is a curve; give a gain and an offset", m+1)
		}
		if err := policies[m].Check(g.states, s.actions); err != nil {
			return rule{}, fmt.Errorf("player %d: %w", m+1, err)
		}
		copy(s.of(profile).gain.v, policies[m].Gain)
		copy(s.of(profile).offset.v, policies[m].Offset)
	}
	return profile, nil
}

func (g *model) policies(profile rule) []game.Policy {
	policies := make([]game.Policy, len(g.seats))
	for m, s := range g.seats {
		policies[m] = s.of(profile).policy()
	}
	return policies
}

// tick stacks z = (1, x, u, x') without its noise, as a linear function of some
// columns, from the first three parts as such. An empty part is zero.
func (g *model) tick(one, x, u matrix) matrix {
	z := zeros(1+2*g.states+g.actions, u.cols)
	z.place(0, 0, one)
	z.place(1, 0, x)
	z.place(1+g.states, 0, u)
	next := g.next(z).accumulate(1, g.b, u)
	if one.v != nil {
		next.accumulate(1, g.drift, z.band(0, 1))
	}
	if x.v != nil {
		next.accumulate(1, g.a, z.band(1, g.states))
	}
	return z
}

// next is a view of the rows of x' in a tick.
func (g *model) next(z matrix) matrix { return z.band(1+g.states+g.actions, g.states) }

// facing is player m's problem while the others keep to the profile.
func (g *model) facing(m int, profile rule) *control {
	s, n := g.seats[m], g.states
	g.meter.charge(valueWork(n) + int64(g.actions*(n+2)*(n+2)))
	w := identity(1 + n + s.actions) // the columns are (1, x, own u)
	u := zeros(g.actions, w.cols)
	for i := range g.actions {
		u.row(i)[0] = profile.offset.v[i]
		for j, v := range profile.gain.row(i) {
			u.row(i)[1+j] = -v
		}
	}
	u.place(s.first, 0, w.band(1+n, s.actions))
	z := g.tick(w.band(0, 1), w.band(1, n), u)
	step, cost := g.next(z), s.cost.between(z, z)
	return &control{
		meter: g.meter, rho: g.rho, drift: step.block(0, 0, n, 1), a: step.block(0, 1, n, n), b: step.block(0, 1+n, n, s.actions), noise: g.noise,
		xx: cost.block(1, 1, n, n), ux: cost.block(1+n, 1, s.actions, n), uu: cost.block(1+n, 1+n, s.actions, s.actions),
		x1: cost.block(1, 0, n, 1), u1: cost.block(1+n, 0, s.actions, 1), maxGain: s.maxGain, maxOffset: s.maxOffset,
	}
}

// stationary is the state's stationary law under a profile and a noise, if it has one.
func (g *model) stationary(profile rule, noise matrix) (law, bool) {
	k, push := g.a.plusMul(-1, g.b, profile.gain), g.drift.plusMul(1, g.b, profile.offset)
	g.pin(k, push)
	l, ok := closeLoop(1, k)
	if !ok {
		return law{}, false
	}
	return law{l.lag().solve(push), l.spread(noise)}, true
}

// origin is the law from which policies are compared: the profile's stationary
// law, or the game's first state if it has none.
func (g *model) origin(profile rule) law {
	if x, ok := g.stationary(profile, g.noise); ok {
		return x
	}
	return pointMass(g.start)
}
