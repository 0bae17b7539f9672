package lq

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

func near(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) || !floats.EqualApprox(got, want, tolerance) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

// firm is a Cournot firm that believes p' = drift + persistence·p + impact·q + ω.
func firm(drift, persistence, impact float64) Problem {
	return Problem{
		Discount: 0.8, States: 1, Actions: 1, MaxGain: 1.5, MaxOffset: 500,
		Step: game.Affine{Drift: []float64{drift}, Transition: []float64{persistence}, Control: []float64{impact}, Covariance: []float64{1}},
		Cost: game.Form{}.Plus(-1, 3, 2).Plus(20, game.One, 2).Plus(0.5, 2, 2),
	}
}

func normals(rng *rand.Rand, rows, cols int, scale float64) matrix {
	return randomMatrix(rows, cols, rng).Scaled(scale)
}

// randomProblem has a convex cost, plus terms of either sign of size twist.
func randomProblem(rng *rand.Rand, n, d int, twist float64) Problem {
	noise := normals(rng, n, n, 0.5)
	root := normals(rng, n+d, n+d+1, 0.7)
	p := Problem{Discount: []float64{0.7, 0.95, 1}[rng.IntN(3)], States: n, Actions: d, Step: game.Affine{
		Drift: normals(rng, n, 1, 1).Data, Transition: normals(rng, n, n, 0.9/math.Sqrt(float64(n))).Data,
		Control: normals(rng, n, d, 1).Data, Covariance: noise.Mul(noise.T()).Plus(0.1, numeric.Identity(n)).Data,
	}}
	for k, v := range root.Mul(root.T()).Data {
		p.Cost = p.Cost.Plus(v, 1+k/(n+d), 1+k%(n+d))
	}
	for i := 1; i <= 2*n+d; i++ {
		p.Cost = p.Cost.Plus(rng.NormFloat64(), game.One, i).Plus(twist*rng.NormFloat64(), i, 1+rng.IntN(2*n+d))
	}
	return p
}

func TestGreedyByHand(t *testing.T) {
	// With x' = x + u and cost x² + u², P² = P + 1 and F = P/(1 + P).
	p := Problem{
		Discount: 1, States: 1, Actions: 1, Cost: game.Form{}.Plus(1, 1, 1).Plus(1, 2, 2),
		Step: game.Affine{Drift: []float64{3}, Transition: []float64{1}, Control: []float64{1}, Covariance: []float64{1}},
	}
	for _, c := range []struct{ maxGain, gain float64 }{{0, 1 / math.Phi}, {0.25, 0.25}} {
		p.MaxGain = c.maxGain
		got, err := p.Greedy([]float64{7}, 0.5, nil)
		if err != nil {
			t.Fatal(err)
		}
		// The mean action must cancel the drift, and the best mean state is 0.
		near(t, "gain, offset and exploration", []float64{got.Gain[0], got.Offset[0], got.Exploration}, []float64{c.gain, -3, 0.5}, 1e-12)
	}
}

func TestFeasibility(t *testing.T) {
	unbounded := func(p Problem) Problem { p.MaxGain, p.MaxOffset = 0, 0; return p }
	costly := func(p Problem) Problem { p.Cost = game.Form{}.Plus(1, 1, 1).Plus(1, 2, 2); return p }
	for name, c := range map[string]struct {
		p        Problem
		feasible bool
	}{
		"the true model":                       {firm(12, 0.8, -0.06), true},
		"no effect on the price":               {firm(12, 0.8, 0), true},
		"output raises the price a little":     {firm(12, 0.8, 0.05), true},
		"output raises the price for ever":     {firm(12, 0.8, 0.3), false},
		"the price explodes unaided":           {firm(12, 1.2, -0.06), false},
		"a concave profit within bounds":       {firm(12, 0.01, 0.6), true},
		"a concave profit without them":        {unbounded(firm(12, 0.01, 0.6)), false},
		"too weak to stabilise":                {costly(firm(0, 2, 0.1)), false},
		"strong enough without a bound":        {unbounded(costly(firm(0, 2, 0.1))), true},
		"no control over an explosive state":   {unbounded(costly(firm(0, 2, 0))), false},
		"not a number":                         {firm(math.NaN(), 0.8, -0.06), false},
		"numbers whose squares would overflow": {firm(1e200, 1e200, 1e200), false},
	} {
		_, err := c.p.Greedy([]float64{40}, 0.1, nil)
		if c.feasible && err != nil || !c.feasible && !errors.Is(err, ErrInfeasible) {
			t.Errorf("%s: got %v, want feasible = %v", name, err, c.feasible)
		}
	}
}

func TestGreedyRefusesMistakes(t *testing.T) {
	for name, spoil := range map[string]func(*Problem){
		"discount": func(p *Problem) { p.Discount = 1.2 },
		"states":   func(p *Problem) { p.States = 2 },
		"control":  func(p *Problem) { p.Step.Control = nil },
		"bound":    func(p *Problem) { p.MaxGain = -1 },
		"cost":     func(p *Problem) { p.Cost = p.Cost.Plus(1, 4, 0) },
	} {
		p := firm(12, 0.8, -0.06)
		spoil(&p)
		if _, err := p.Greedy([]float64{40}, 0, nil); err == nil || errors.Is(err, ErrInfeasible) {
			t.Errorf("a wrong %s gave %v", name, err)
		}
	}
}

// padded adds a second state that is always zero, which forces the general path.
func padded(p Problem) Problem {
	s, cost := p.Step, game.Form{}
	for _, t := range p.Cost {
		to := []int{0, 1, 3, 4}
		cost = cost.Plus(t.Coefficient, to[t.I], to[t.J])
	}
	p.States, p.Cost = 2, cost
	p.Step = game.Affine{
		Drift: []float64{s.Drift[0], 0}, Transition: []float64{s.Transition[0], 0, 0, 0},
		Control: []float64{s.Control[0], 0}, Covariance: []float64{s.Covariance[0], 0, 0, 0},
	}
	return p
}

func TestScalarPathAgreesWithGeneralOne(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var infeasible, bound int
	for i := range 600 {
		p := randomProblem(rng, 1, 1, 0.5)
		p.MaxGain = float64(i%2) * rng.Float64()
		p.MaxOffset = float64(i/2%2) * rng.Float64()
		x := 3 * rng.NormFloat64()
		want, wantErr := p.Greedy([]float64{x}, 0.3, nil)
		got, err := padded(p).Greedy([]float64{x, 0}, 0.3, rng)
		switch {
		case (err == nil) != (wantErr == nil):
			t.Errorf("problem %d: the scalar path says %v and the general one %v", i, wantErr, err)
		case err != nil:
			infeasible++
		default:
			near(t, "the general path's policy", []float64{got.Gain[0], got.Offset[0]}, append(want.Gain, want.Offset...), 1e-7)
			if math.Abs(want.Gain[0]) == p.MaxGain || math.Abs(want.Offset[0]) == p.MaxOffset {
				bound++
			}
		}
	}
	if infeasible < 50 || bound < 150 {
		t.Errorf("only %d problems were infeasible and %d bound", infeasible, bound)
	}
}

func BenchmarkGreedy(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 1))
	tight := firm(12, 0.8, -0.06)
	three := randomProblem(rng, 3, 2, 0)
	tight.MaxGain = 0.3
	threeTight := three
	threeTight.MaxGain = 0.3
	threeTight.MaxOffset = 0.3
	for _, c := range []struct {
		name string
		p    Problem
	}{{"scalar", firm(12, 0.8, -0.06)}, {"scalar-bound", tight}, {"three-states", three}, {"three-states-bound", threeTight}} {
		b.Run(c.name, func(b *testing.B) {
			state := normals(rng, c.p.States, 1, 1).Data
			for b.Loop() {
				if _, err := c.p.Greedy(state, 0.1, rng); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
