package cournot

import "github.com/oligo-sim/oligo/framework/game"

var _ game.Additive = (*market)(nil)

// Additive says that only demand is curved: the old price and the shock enter linearly.
func (m *market) Additive() (persistence, noise float64) { return m.Stickiness, m.noise }
