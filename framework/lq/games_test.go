package lq

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

type rows = [][]float64

func asRows(a matrix) rows { return slices.Collect(slices.Chunk(a.Data, a.Cols)) }

func diagonal(values ...float64) rows {
	a := numeric.Zeros(len(values), len(values))
	for i, v := range values {
		a.Row(i)[i] = v
	}
	return asRows(a)
}

// regulators is the game with x' = ax + Σuₘ and costs x² + rₘuₘ².
func regulators(discount, a float64, r ...float64) Game {
	g := Game{Discount: discount, Transition: rows{{a}}}
	for _, price := range r {
		g.Players = append(g.Players, Player{Control: rows{{1}}, StateCost: rows{{1}}, ActionCost: rows{{price}}})
	}
	return g
}

// randomGame has every term. Its costs are convex but for terms of size twist.
func randomGame(rng *rand.Rand, n int, actions []int, twist float64) Game {
	definite := func(size int) matrix {
		root := normals(rng, size, size, 1/math.Sqrt(float64(size)))
		return root.Mul(root.T()).Plus(0.2, numeric.Identity(size))
	}
	a := normals(rng, n, n, 1)
	g := Game{
		Discount: []float64{0.6, 0.95, 1}[rng.IntN(3)], Transition: asRows(a.Scaled((0.3 + rng.Float64()) / numeric.SpectralRadius(a.Eigenvalues()))),
		Drift: normals(rng, n, 1, 1).Data, NoiseCovariance: asRows(definite(n)), InitialState: normals(rng, n, 1, 1).Data,
	}
	for m, d := range actions {
		p := Player{
			Control: asRows(normals(rng, n, d, 1/math.Sqrt(float64(n)))), ActionCost: asRows(definite(d)),
			StateCost:           asRows(definite(n).Plus(1, normals(rng, n, n, twist))),
			NextStateActionCost: asRows(normals(rng, n, d, twist)), StateActionCost: asRows(normals(rng, n, d, twist)),
			StateLinearCost: normals(rng, n, 1, 1).Data, ActionLinearCost: normals(rng, d, 1, 1).Data,
		}
		for j, theirs := range actions {
			if j != m && twist > 0 {
				p.Rivals = append(p.Rivals, Rival{j + 1, asRows(normals(rng, theirs, theirs, twist)), asRows(normals(rng, theirs, d, twist))})
			}
		}
		g.Players = append(g.Players, p)
	}
	return g
}

func specOf(tb testing.TB, g Game) *game.Spec {
	tb.Helper()
	spec, err := g.Spec()
	if err != nil {
		tb.Fatal(err)
	}
	return &spec
}

func solve(tb testing.TB, g Game, opts Options) Solution {
	tb.Helper()
	solution, err := Solve(tb.Context(), specOf(tb, g), opts)
	if err != nil {
		tb.Fatal(err)
	}
	return solution
}

// only is the one equilibrium that Solve must list.
func only(t *testing.T, g Game) Equilibrium {
	t.Helper()
	s := solve(t, g, Options{})
	if len(s.Equilibria) != 1 {
		t.Fatalf("want one equilibrium, got %+v", s)
	}
	return s.Equilibria[0]
}

func gains(e Equilibrium) (all []float64) {
	for _, p := range e.Policies {
		all = append(all, p.Gain...)
	}
	return all
}

func offsets(e Equilibrium) (all []float64) {
	for _, p := range e.Policies {
		all = append(all, p.Offset...)
	}
	return all
}

// account works out costs from a game's keys with gonum alone, so that it shares
// no code with the solver. Each variable is a linear function of w = (1, x), and
// a cost is a trace against the second moments of w.
type account struct {
	Game
	one, x, next, step *mat.Dense // next leaves out the shock, and step is (1, next)
	u                  []*mat.Dense
}

func dense(a rows) *mat.Dense { return mat.NewDense(len(a), len(a[0]), slices.Concat(a...)) }

func product(factors ...mat.Matrix) *mat.Dense {
	var p mat.Dense
	p.Product(factors...)
	return &p
}

func newAccount(g Game, profile []game.Policy) account {
	n := len(g.Transition)
	w := diagonal(slices.Repeat([]float64{1}, n+1)...)
	a := account{Game: g, one: dense(w[:1]), x: dense(w[1:]), step: &mat.Dense{}}
	a.next = product(dense(g.Transition), a.x)
	a.next.SetCol(0, orZeros(g.Drift, n))
	for m, p := range profile {
		u := product(mat.NewDense(len(p.Offset), n, p.Gain), a.x)
		u.Scale(-1, u)
		u.SetCol(0, p.Offset)
		a.u = append(a.u, u)
		a.next.Add(a.next, product(dense(g.Players[m].Control), u))
	}
	a.step.Stack(a.one, a.next)
	return a
}

// moments solves S = (1 − ρ)·first + ρ(KSKᵀ + Σ) as one linear system. It is nil
// if the profile does not stabilise.
func (a account) moments(rho float64, first *mat.Dense) *mat.Dense {
	size := len(a.Transition) + 1
	var eigen mat.Eigen
	eigen.Factorize(a.next.Slice(0, size-1, 1, size), mat.EigenNone)
	if math.Sqrt(rho)*numeric.SpectralRadius(eigen.Values(nil)) >= 1 {
		return nil
	}
	var system, s mat.Dense
	system.Kronecker(a.step, a.step)
	system.Scale(-rho, &system)
	known := make([]float64, size*size)
	noise := product(a.x.T(), dense(a.NoiseCovariance), a.x)
	for k := range known {
		system.Set(k, k, 1+system.At(k, k))
		known[k] = (1-rho)*first.At(k/size, k%size) + rho*noise.At(k/size, k%size)
	}
	system.Set(0, 0, 1)
	known[0] = 1
	if s.Solve(&system, mat.NewVecDense(len(known), known)) != nil {
		return nil
	}
	return mat.NewDense(size, size, s.RawMatrix().Data)
}

// origin is the stationary law's moments, or else the first state's.
func (a account) origin() *mat.Dense {
	w := mat.NewVecDense(len(a.Transition)+1, append([]float64{1}, orZeros(a.InitialState, len(a.Transition))...))
	first := product(w, w.T())
	if s := a.moments(1, first); s != nil {
		return s
	}
	return first
}

// cost is player m's (1 − ρ)J from the first moments, or +Inf.
func (a account) cost(m int, first *mat.Dense) (sum float64) {
	s := a.moments(a.Discount, first)
	p := a.Players[m]
	u := a.u[m]
	if s == nil {
		return math.Inf(1)
	}
	add := func(left *mat.Dense, c rows, right *mat.Dense) {
		if len(c) > 0 && len(c[0]) > 0 {
			sum += mat.Trace(product(left.T(), dense(c), right, s))
		}
	}
	add(u, p.ActionCost, u)
	add(a.x, p.StateCost, a.x)
	add(a.next, p.NextStateActionCost, u)
	add(a.x, p.StateActionCost, u)
	add(a.one, rows{p.StateLinearCost}, a.x)
	add(a.one, rows{p.ActionLinearCost}, u)
	for _, r := range p.Rivals {
		add(a.u[r.Player-1], r.ActionCost, a.u[r.Player-1])
		add(a.u[r.Player-1], r.CrossCost, u)
	}
	return sum
}

// tempted says whether some player lowers its cost by one of a range of admissible
// deviations, small and large. The game must have noise.
func tempted(g Game, profile []game.Policy, rng *rand.Rand) bool {
	own := newAccount(g, profile)
	first := own.origin()
	within := func(values []float64, rows int, bounds []float64) []float64 {
		var svd mat.SVD
		svd.Factorize(mat.NewDense(rows, len(values)/rows, values), mat.SVDNone)
		if bounds != nil && svd.Values(nil)[0] > bounds[0] {
			return numeric.Column(values).Scaled(bounds[0] / svd.Values(nil)[0]).Data
		}
		return values
	}
	for m, p := range profile {
		cost := own.cost(m, first)
		d := len(p.Offset)
		if math.IsInf(cost, 1) {
			return true
		}
		for _, size := range []float64{1e-4, 1e-2, 1} {
			gain := normals(rng, len(p.Gain), 1, size)
			offset := normals(rng, d, 1, size)
			for _, sign := range []float64{1, -1} {
				other := slices.Clone(profile)
				other[m].Gain = within(numeric.Column(p.Gain).Plus(sign, gain).Data, d, g.MaxGain)
				other[m].Offset = within(numeric.Column(p.Offset).Plus(sign, offset).Data, d, g.MaxOffset)
				if newAccount(g, other).cost(m, first) < cost-1e-10*(1+math.Abs(cost)) {
					return true
				}
			}
		}
	}
	return false
}
