package game

// Additive is a market whose stretches can be ticked in vectors, though its step
// is not affine. It has a scalar state, one action a player and one shock, and
//
//	x' = persistence·x + g(u₁ + … + u_M) + noise·shock
//
// for some g. Oligo learns g from Step, as a polynomial that is checked to agree
// with Step up to rounding, and calls Step itself wherever it has none. The check
// is at a few dozen points, so g must have no feature narrow enough to hide
// between them; a kink or a jump is safe.
type Additive interface {
	Additive() (persistence, noise float64)
}
