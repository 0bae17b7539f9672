// Package lq solves linear-quadratic control problems and games.
//
// The state moves as x' = A₀ + Ax + ΣBₘuₘ + ω, each player minimises the
// discounted sum of a quadratic cost (its long-run average at discount 1), and a
// policy is u = f − Fx, with gain F and offset f.
//
// Players choose among the admissible policies that stabilise, which means that
// √ρ·K has spectral radius below 1, for the discount ρ and the closed loop
// K = A − ΣBₘFₘ. Where a bound binds, the best policy depends on where the state
// starts, and each function says from where it optimises.
//
// Describe a game with [Game], or take any market's affine [game.Spec], and
// [Solve] it. A learner's own problem is a [Problem].
package lq
