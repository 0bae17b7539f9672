package game

// Additive is a market whose stretches can be ticked in vectors, and leapt, though
// its step is not affine. It has a scalar state, one action a player and one shock, and
//
//	x' = persistence·x + g(u₁ + … + u_M) + noise·shock
//
// for some g, which Oligo learns from Step as a polynomial. The claim and the
// polynomial are tested in each stretch, at a hundred points or more that reach far
// into the tails, and a stretch that fails is stepped. So the step must have no
// feature narrow enough to hide between them; a kink or a jump is safe.
type Additive interface {
	Additive() (persistence, noise float64)
}
