package store

import (
	"slices"
	"strconv"
)

// The tables that hold rows for each replication. Every row starts with the
// variant and the replication, rows come in that order, and none spans lines.
// A folder of release 1.0.0 lacks the columns after a semicolon.
const (
	// Policies: agent, update, tick, exploration, gain_1_1…, offset_1….
	// A curve leaves the gains and offsets empty.
	Policies = "policies.csv"
	// Metrics: window, first_tick, ticks, the market's metrics, distance, action_gap_1…; nash_loss_1….
	// Where a market has a metric of such a name, the column is the market's and no seat has one.
	Metrics = "metrics.csv"
	// Diagnostics: agent, update, tick, name, value.
	Diagnostics = "diagnostics.csv"
	// Scores: agent, fitted, distance, exploitability, regret, collusion_index, ticks_to_1_percent; nash_loss,
	// last_nash_loss, final_collusion_index, one_shot_exploitability, off_list, out_of_bounds, note.
	Scores = "scores.csv"
	// Outcomes: outcome, equilibrium, ticks, detail, leapt, samples, samples_left_out; at_rest, ended_by.
	Outcomes = "outcomes.csv"
)

// The tables of the same kind that a folder has only if there are rows for them.
const (
	// Trace: tick, state_1…, action_1…, cost_1….
	Trace = "trace.csv"
	// Strategies: agent, state_1…, action_1….
	Strategies = "strategies.csv"
	// Cycles: step, state_1…, action_1….
	Cycles = "cycles.csv"
	// Responses: deviator, step, action_1….
	Responses = "responses.csv"
)

var (
	requiredTables = []string{Policies, Metrics, Diagnostics, Scores, Outcomes}
	allTables      = slices.Concat(requiredTables, []string{Trace, Strategies, Cycles, Responses})
)

// The columns of scores.csv after agent.
const (
	Fitted                = "fitted"
	Distance              = "distance"
	Exploitability        = "exploitability"
	Regret                = "regret"
	CollusionIndex        = "collusion_index"
	TicksTo1Percent       = "ticks_to_1_percent"
	NashLoss              = "nash_loss"
	LastNashLoss          = "last_nash_loss"
	FinalCollusionIndex   = "final_collusion_index"
	OneShotExploitability = "one_shot_exploitability"
	OffList               = "off_list"
	OutOfBounds           = "out_of_bounds"
	Note                  = "note"
)

// The columns of outcomes.csv that a folder may lack.
const (
	AtRest  = "at_rest"
	EndedBy = "ended_by"
)

// The values of ended_by, which is empty for a run that exploded or failed.
const (
	EndedByTicks       = "ticks"
	EndedByUpdates     = "updates"
	EndedByUntilStable = "until_stable"
)

// The outcomes of a replication.
const (
	Converged   = "converged"
	Oscillatory = "oscillatory"
	Unsettled   = "unsettled"
	Exploded    = "exploded"
	Failed      = "failed"
)

// Numbered lists the columns stem_1 to stem_count.
func Numbered(stem string, count int) []string {
	columns := make([]string, count)
	for i := range columns {
		columns[i] = stem + "_" + strconv.Itoa(i+1)
	}
	return columns
}
