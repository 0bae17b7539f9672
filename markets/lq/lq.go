// Package lq is the general linear-quadratic market, whose keys are the fields of [lq.Game]:
//
//	x' = A₀ + Ax + ΣBₘuₘ + ω
package lq

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/lq"
)

// Plugin is the market named "lq".
var Plugin = game.DefineMarket("lq", "Any linear-quadratic game, given by its matrices", lq.Game{}, build).
	WithExample(map[string]any{
		"discount": 0.9, "transition": 0.5, "noise_covariance": 1.0,
		"players": []any{map[string]any{"control": 1.0, "action_cost": 1.0, "state_cost": 1.0}},
	})

type market struct {
	spec    game.Spec
	loading []float64 // G, with ω = G·shocks
}

func build(g lq.Game) (game.Market, error) {
	spec, err := g.Spec()
	if err != nil {
		return nil, err
	}
	loading, ok := squareRoot(spec.Affine.Covariance, len(spec.Start))
	if !ok {
		return nil, game.Refuse("noise_covariance", "its eigenvalues cannot be computed; choose units that bring its entries nearer to 1")
	}
	return &market{spec, loading}, nil
}

// squareRoot finds G with GGᵀ = covariance, which may be singular. It takes the
// root of the correlations, so that a large variance does not swamp a small one.
func squareRoot(covariance []float64, n int) ([]float64, bool) {
	deviation := func(i int) float64 { return math.Sqrt(covariance[i*n+i]) }
	correlation := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			if scale := deviation(i) * deviation(j); scale > 0 {
				correlation.SetSym(i, j, covariance[i*n+j]/scale)
			}
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(correlation, true) {
		return nil, false
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	root := make([]float64, n*n)
	for k, value := range eigen.Values(nil) {
		if value < 1e-14*float64(n) {
			continue // the root of a rounding error would leak noise into a direction that has none
		}
		for i := range n {
			for j := range n {
				root[i*n+j] += deviation(i) * math.Sqrt(value) * vectors.At(i, k) * vectors.At(j, k)
			}
		}
	}
	return root, true
}

func (m *market) Spec() game.Spec { return m.spec }

func (m *market) Step(next, state, actions, shocks []float64) {
	step := m.spec.Affine
	n := len(state)
	d := len(actions)
	for i := range next {
		next[i] = step.Drift[i] + floats.Dot(step.Transition[i*n:(i+1)*n], state) +
			floats.Dot(step.Control[i*d:(i+1)*d], actions) + floats.Dot(m.loading[i*n:(i+1)*n], shocks)
	}
}
