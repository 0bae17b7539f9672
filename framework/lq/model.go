package lq

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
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
	g.constants = g.findConstants()
	if g.rho == 1 && g.constants != nil {
		g.foldConstants()
	}
	return g, nil
}

func compile(spec *game.Spec) *model {
	n := len(spec.Start)
	step := spec.Affine
	g := &model{
		rho: spec.Discount, states: n, start: spec.Start,
		drift: numeric.Column(step.Drift), a: numeric.View(n, n, step.Transition), noise: numeric.View(n, n, step.Covariance),
	}
	for _, p := range spec.Players {
		g.seats = append(g.seats, seat{g.actions, p.Actions, symmetrise(p.Cost), p.MaxGain, p.MaxOffset})
		g.actions += p.Actions
	}
	g.b = numeric.View(n, g.actions, step.Control)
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
	product := numeric.Zeros(left.Cols, right.Cols)
	row := make([]float64, right.Cols)
	for k, t := range c {
		floats.AddScaled(row, t.Coefficient, right.Row(t.J))
		if k+1 < len(c) && c[k+1].I == t.I {
			continue
		}
		for i, v := range left.Row(t.I) {
			if v != 0 {
				floats.AddScaled(product.Row(i), v, row)
			}
		}
		clear(row)
	}
	return product
}

// zeroProfile is the profile in which nobody acts.
func (g *model) zeroProfile() rule {
	return rule{numeric.Zeros(g.actions, g.states), numeric.Zeros(g.actions, 1)}
}

// of is a view of the seat's part of a profile.
func (s seat) of(profile rule) rule {
	return rule{profile.gain.Band(s.first, s.actions), profile.offset.Band(s.first, s.actions)}
}

// set overwrites the seat's part of a profile.
func (s seat) set(profile, own rule) {
	profile.gain.SetBlock(s.first, 0, own.gain)
	profile.offset.SetBlock(s.first, 0, own.offset)
}

func (g *model) stack(policies []game.Policy) (rule, error) {
	if len(policies) != len(g.seats) {
		return rule{}, fmt.Errorf("the profile has %d policies for %d players; give one each", len(policies), len(g.seats))
	}
	profile := g.zeroProfile()
	for m, s := range g.seats {
		if policies[m].Curve != nil {
			return rule{}, fmt.Errorf("player %d's policy is a curve; give a gain and an offset", m+1)
		}
		if err := policies[m].Check(g.states, s.actions); err != nil {
			return rule{}, fmt.Errorf("player %d: %w", m+1, err)
		}
		copy(s.of(profile).gain.Data, policies[m].Gain)
		copy(s.of(profile).offset.Data, policies[m].Offset)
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
	z := numeric.Zeros(1+2*g.states+g.actions, u.Cols)
	z.SetBlock(0, 0, one)
	z.SetBlock(1, 0, x)
	z.SetBlock(1+g.states, 0, u)
	next := g.next(z).AddProduct(1, g.b, u)
	if one.Data != nil {
		next.AddProduct(1, g.drift, z.Band(0, 1))
	}
	if x.Data != nil {
		next.AddProduct(1, g.a, z.Band(1, g.states))
	}
	return z
}

// stateEffect is the tick as a linear function of x, under some gains.
func (g *model) stateEffect(gain matrix) matrix {
	return g.tick(matrix{}, numeric.Identity(g.states), gain.Scaled(-1))
}

// closedLoop is K = A − BF.
func (g *model) closedLoop(gain matrix) matrix { return g.a.PlusMul(-1, g.b, gain) }

// next is a view of the rows of x' in a tick.
func (g *model) next(z matrix) matrix { return z.Band(1+g.states+g.actions, g.states) }

// responseProblem is player m's problem while the others keep to the profile.
func (g *model) responseProblem(m int, profile rule) *control {
	s, n := g.seats[m], g.states
	g.meter.charge(valueWork(n) + int64(g.actions*(n+2)*(n+2)))
	w := numeric.Identity(1 + n + s.actions) // the columns are (1, x, own u)
	u := numeric.Zeros(g.actions, w.Cols)
	for i := range g.actions {
		u.Row(i)[0] = profile.offset.Data[i]
		for j, v := range profile.gain.Row(i) {
			u.Row(i)[1+j] = -v
		}
	}
	u.SetBlock(s.first, 0, w.Band(1+n, s.actions))
	z := g.tick(w.Band(0, 1), w.Band(1, n), u)
	step := g.next(z)
	cost := s.cost.between(z, z)
	return &control{
		rho:       g.rho,
		drift:     step.Block(0, 0, n, 1),
		a:         step.Block(0, 1, n, n),
		b:         step.Block(0, 1+n, n, s.actions),
		noise:     g.noise,
		xx:        cost.Block(1, 1, n, n),
		ux:        cost.Block(1+n, 1, s.actions, n),
		uu:        cost.Block(1+n, 1+n, s.actions, s.actions),
		x1:        cost.Block(1, 0, n, 1),
		u1:        cost.Block(1+n, 0, s.actions, 1),
		maxGain:   s.maxGain,
		maxOffset: s.maxOffset,
		meter:     g.meter,
	}
}

// bestResponse is player m's best admissible policy from a law, sought from its own in the profile.
func (g *model) bestResponse(m int, profile rule, from law, rng *rand.Rand) (rule, error) {
	return g.responseProblem(m, profile).boundedOptimum(from, g.seats[m].of(profile).gain, rng)
}

// stationary is the state's stationary law under a profile and a noise, if it has one.
func (g *model) stationary(profile rule, noise matrix) (law, bool) {
	k := g.closedLoop(profile.gain)
	push := g.drift.PlusMul(1, g.b, profile.offset)
	g.pinConstants(k, push)
	l, ok := closeLoop(1, k)
	if !ok {
		return law{}, false
	}
	return law{l.oneMinusK().Solve(push), l.covariance(noise)}, true
}

// referenceLaw is the law from which policies are compared: the profile's stationary
// law, or the game's first state if it has none.
func (g *model) referenceLaw(profile rule) law {
	if x, ok := g.stationary(profile, g.noise); ok {
		return x
	}
	return pointMass(g.start)
}
