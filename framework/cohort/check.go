package cohort

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/game"
)

// CheckMarket tries a market's Step against what its Spec claims of it, and
// returns a *game.Refusal if they disagree. The kernel and the oracle trust the
// claims, so a false one would give wrong numbers in silence.
func CheckMarket(market Market) error {
	spec := market.Spec()
	if spec.Affine == nil {
		return checkPooled(market)
	}
	n, d, k := len(spec.Start), spec.Layout().Actions(), spec.Shocks
	// A few random points without shocks, then the origin with each shock alone.
	const points = 4
	states, actions, shocks := make([]float64, (points+k)*n), make([]float64, (points+k)*d), make([]float64, (points+k)*k)
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range points {
		fill(row(states, i, n), rng, math.Pow(10, float64(i)))
		fill(row(actions, i, d), rng, math.Pow(10, float64(i)))
	}
	for j := range k {
		row(shocks, points+j, k)[j] = 1
	}
	next := make([]float64, len(states))
	if err := market.Step(next, states, actions, shocks); err != nil {
		return err
	}
	a := spec.Affine
	for p := range points {
		x, u := row(states, p, n), row(actions, p, d)
		for i, got := range row(next, p, n) {
			transition, control := row(a.Transition, i, n), row(a.Control, i, d)
			want := a.Drift[i] + floats.Dot(transition, x) + floats.Dot(control, u)
			size := math.Abs(a.Drift[i]) + floats.Norm(transition, 2)*floats.Norm(x, 2) + floats.Norm(control, 2)*floats.Norm(u, 2)
			if !(math.Abs(got-want) <= agreement*size) {
				return game.Refuse("", "the market's step gives %.6g for state %d where its affine description gives %.6g; "+
					"make them agree, or do not call the market affine", got, i+1, want)
			}
		}
	}
	if err := checkCovariance(a, next[points*n:]); err != nil {
		return err
	}
	return checkPooled(market)
}

// agreement is the relative gap that rounding may explain.
const agreement = 1e-8

// checkCovariance takes the steps from the origin under each unit shock.
func checkCovariance(a *game.Affine, shocked []float64) error {
	n := len(a.Drift)
	spread := func(i int) float64 { return math.Sqrt(a.Covariance[i*n+i]) + 1e-6*math.Abs(a.Drift[i]) }
	for i := range n {
		for j := range i + 1 {
			got := 0.0
			for s := 0; s < len(shocked); s += n {
				got += (shocked[s+i] - a.Drift[i]) * (shocked[s+j] - a.Drift[j])
			}
			if want := a.Covariance[i*n+j]; !(math.Abs(got-want) <= agreement*spread(i)*spread(j)+1e-24) {
				return game.Refuse("", "the shocks of the market's step give covariance %.6g for states %d and %d where its "+
					"affine description gives %.6g; make them agree", got, j+1, i+1, want)
			}
		}
	}
	return nil
}

// checkPooled steps under random positive actions, and again with some moved between the players.
func checkPooled(market Market) error {
	spec := market.Spec()
	if !spec.Pooled {
		return nil
	}
	n, d, own := len(spec.Start), spec.Layout().Actions(), spec.Players[0].Actions
	actions := make([]float64, 2*d)
	rng := rand.New(rand.NewPCG(2, 2))
	for i := range d {
		actions[i] = 1 + rng.Float64()
		actions[d+(i+own)%d] = actions[i]
	}
	next := make([]float64, 2*n)
	if err := market.Step(next, append(spec.Start[:n:n], spec.Start...), actions, make([]float64, 2*spec.Shocks)); err != nil {
		return err
	}
	if !floats.EqualApprox(next[:n], next[n:], agreement) {
		return game.Refuse("", "the market is marked as pooled, but its step changes when the players swap actions; remove the mark")
	}
	return nil
}

func fill(values []float64, rng *rand.Rand, scale float64) {
	for i := range values {
		values[i] = scale * rng.NormFloat64()
	}
}
