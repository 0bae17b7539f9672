package score

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/oligo-sim/oligo/framework/game"
)

// breaksBounds says whether an affine policy lies outside those that a market admits.
func breaksBounds(player *game.Player, policy *game.Policy) bool {
	const slack = 1 + 1e-5 // a policy on its bound may have been typed in, to six digits
	if player.MaxOffset > 0 && floats.Dot(policy.Offset, policy.Offset) > square(slack*player.MaxOffset) {
		return true
	}
	// The spectral norm is at most the Frobenius norm, which is cheaper.
	if player.MaxGain == 0 || floats.Dot(policy.Gain, policy.Gain) <= square(slack*player.MaxGain) {
		return false
	}
	var svd mat.SVD
	gain := mat.NewDense(player.Actions, len(policy.Gain)/player.Actions, policy.Gain)
	return !svd.Factorize(gain, mat.SVDNone) || svd.Values(nil)[0] > slack*player.MaxGain
}

func square(x float64) float64 { return x * x }
