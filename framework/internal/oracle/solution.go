package oracle

import (
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// Solutions is equilibria.json, and the output of `oligo solve --json`.
type Solutions struct {
	Variants []Solution `json:"variants"`
}

// Solution is what the oracle knows of one variant.
type Solution struct {
	Name string `json:"name"`
	// Zeta is the stability constant ζ, and Exponent the q for which Theorem 1
	// predicts that the learners' error falls as t^−q.
	Zeta     numeric.Number `json:"zeta"`
	Exponent numeric.Number `json:"exponent"`
	// StateBound bounds the closed loop's norm over all admissible profiles. The
	// paper assumes it to be below 1.
	StateBound numeric.Number   `json:"state_bound"`
	Conditions []game.Condition `json:"conditions"`
	Equilibria []Profile        `json:"equilibria"`
	// Complete says that there is no other equilibrium. Search says how that is
	// known, how far the search went, or why it found none.
	Complete bool     `json:"complete"`
	Search   string   `json:"search"`
	Cartel   *Profile `json:"cartel"`
	Warnings []string `json:"warnings"`
}

// Profile is a policy for each player, with its statistics in the long run.
type Profile struct {
	Players []Player `json:"players"`
	// SpectralRadius is that of the best-response map's Jacobian.
	SpectralRadius numeric.Number `json:"spectral_radius"`
	// Residual is the relative error in the Bellman equations.
	Residual numeric.Number `json:"residual"`
	// Metrics holds each metric's stationary mean, and NAME_variance for one that
	// is linear. Costs holds each player's stationary cost per tick.
	Metrics map[string]numeric.Number `json:"metrics"`
	Costs   []numeric.Number          `json:"costs"`
}

// Player is a policy: a gain and an offset, or a curve.
type Player struct {
	Gain   [][]float64 `json:"gain,omitempty"`
	Offset []float64   `json:"offset,omitempty"`
	Curve  *game.Curve `json:"curve,omitempty"`
	// Bound says that an admissible bound binds.
	Bound bool `json:"bound,omitempty"`
}
