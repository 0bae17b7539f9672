// Package game is the vocabulary that agents, markets and the kernel share.
//
// At each tick every player m picks an action uₘ from the common state x, and
// the market moves to x'. A tick is written as one vector,
//
//	z = (1, x, u₁ … u_M, x'),
//
// whose positions a [Layout] names. Players minimise the discounted sum of a
// stage cost, which is a quadratic [Form] in z or what a [Coster] computes. A
// profit is a negative cost.
//
// Every matrix is a row-major []float64, which mat.NewDense wraps without a
// copy. Seats and indices count from 0 here, and from 1 in files and messages.
package game
