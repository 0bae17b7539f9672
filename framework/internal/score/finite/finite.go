// Package finite declares the audit of tabulated strategies, which the oracle does not compute yet.
package finite

import (
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/engine/table"
)

// Step is a state and a joint action.
type Step struct{ State, Joint int }

// Audit is empty.
type Audit struct {
	Cycle                          []Step
	Costs, Exploitability, OneShot []float64
	Responses                      [][][]float64
}

// Tabulate gives no table.
func Tabulate(*table.Table, int, game.Strategy) []int32 { return nil }

// NewAudit gives no audit.
func NewAudit(*table.Table, [][]int32, int) Audit { return Audit{} }
