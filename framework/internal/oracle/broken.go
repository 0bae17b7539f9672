package oracle

import (
	"fmt"

	"github.com/oligo-sim/oligo/framework/game"
)

// Broken stands for the oracle of a market that broke down while it was being
// solved. The search tries states and actions that a run may never meet, so the
// market can still be played.
func Broken(spec *game.Spec, cause error) *Oracle {
	o := blank(spec)
	o.broken = true
	o.Solution.Search = fmt.Sprintf("No equilibrium was found, since the market failed at a point that the search tried: %v.", cause)
	o.Solution.Warnings = []string{o.Solution.Search + " Runs are not scored."}
	return o
}
