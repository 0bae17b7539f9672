package record

import (
	"github.com/oligo-sim/oligo/framework/internal/engine"
	"github.com/oligo-sim/oligo/framework/internal/score"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

var scoreColumns = []string{
	"agent", store.Fitted, store.Distance, store.Exploitability, store.Regret, store.CollusionIndex, store.TicksTo1Percent,
	store.NashLoss, store.LastNashLoss, store.FinalCollusionIndex, store.OneShotExploitability, store.OffList, store.OutOfBounds, store.Note,
}

func (r *recorder) appendScores(rows []byte, seats []score.SeatScores) []byte {
	for m, s := range seats {
		rows = r.startRow(rows, int64(m+1))
		rows = appendBool(rows, s.Fitted)
		rows = appendNumbers(rows, s.Distance, s.Exploitability, s.Regret, s.CollusionIndex)
		rows = appendOptional(rows, s.TicksTo1Percent, score.Never)
		rows = appendNumbers(rows, s.NashLoss, s.LastNashLoss, s.FinalCollusionIndex, s.OneShotExploitability)
		rows = store.AppendInt(rows, s.OffList)
		rows = appendBool(rows, s.OutOfBounds)
		rows = appendText(rows, s.Note)
		rows = append(rows, '\n')
	}
	return rows
}

var outcomeColumns = []string{"outcome", "equilibrium", "ticks", "detail", "leapt", "samples", "samples_left_out", store.AtRest, store.EndedBy}

func (r *recorder) appendOutcome(rows []byte, end *engine.Status, outcome score.Outcome) []byte {
	var samples, leftOut int64
	for _, w := range r.windows {
		samples += w.samples
		leftOut += w.leftOut
	}
	rows = r.startRow(rows)
	rows = appendText(rows, outcome.Name)
	rows = appendOptional(rows, int64(outcome.Equilibrium), 0)
	rows = store.AppendInt(rows, end.Tick)
	rows = appendText(rows, outcome.Detail)
	rows = store.AppendInt(rows, end.Leapt)
	rows = store.AppendInt(rows, samples)
	rows = store.AppendInt(rows, leftOut)
	rows = appendBool(rows, outcome.AtRest)
	rows = appendText(rows, r.endedBy(end, outcome))
	return append(rows, '\n')
}

func (r *recorder) endedBy(end *engine.Status, outcome score.Outcome) string {
	switch {
	case outcome.Name == store.Exploded || outcome.Name == store.Failed:
		return ""
	case end.Stable:
		return store.EndedByUntilStable
	case r.variant.Updates > 0:
		return store.EndedByUpdates
	}
	return store.EndedByTicks
}
