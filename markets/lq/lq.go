// Package lq is the general linear-quadratic market, whose keys are "noise"
// and the fields of [lq.Game]:
//
//	x' = A₀ + Ax + ΣBₘuₘ + ω
package lq

import (
	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/lq"
	"github.com/oligo-sim/oligo/markets/internal/keys"
)

type params struct {
	lq.Game
	keys.Shocks
}

// Plugin is the market named "lq".
var Plugin = game.DefineMarket("lq", "Any linear-quadratic game, given by its matrices", params{Shocks: keys.NormalShocks}, build).
	WithExample(map[string]any{
		"discount": 0.9, "transition": 0.5, "noise_covariance": 1.0,
		"players": []any{map[string]any{"control": 1.0, "action_cost": 1.0, "state_cost": 1.0}},
	})

type market struct {
	spec    game.Spec
	loading []float64 // G, with ω = G·shocks
}

func build(p params) (game.Market, error) {
	p.NoiseCovariance = repaired(p.NoiseCovariance)
	spec, err := p.Spec()
	if err != nil {
		return nil, err
	}
	loading, ok := squareRoot(spec.Affine.Covariance, len(spec.Start))
	if !ok {
		return nil, game.Refuse("noise_covariance", "its eigenvalues cannot be computed; choose units that bring its entries nearer to 1")
	}
	spec.Noise = p.Distribution()
	if spec.Noise != game.Normal {
		spec.Affine.Loading = loading
	}
	return &market{spec, loading}, nil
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
