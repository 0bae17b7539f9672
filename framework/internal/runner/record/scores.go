package record

import (
	"github.com/oligo-sim/oligo/framework/internal/engine"
	"github.com/oligo-sim/oligo/framework/internal/score"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

func (r *recorder) appendScores(rows []byte, verdict score.Verdict) []byte {
	for m, s := range verdict.Seats {
		rows = r.startRow(rows, int64(m+1))
		rows = appendBool(rows, s.Fitted)
		rows = appendNumbers(rows, s.Distance, s.Exploitability, s.Regret, s.CollusionIndex)
		rows = appendOptional(rows, s.TicksTo1Percent, score.Never)
		rows = append(rows, '\n')
	}
	return rows
}

func (r *recorder) appendOutcome(rows []byte, end *engine.Status, verdict score.Verdict) []byte {
	var samples, leftOut int64
	for _, w := range r.windows {
		samples += w.samples
		leftOut += w.leftOut
	}
	rows = r.startRow(rows)
	rows = appendText(rows, verdict.Outcome)
	rows = appendOptional(rows, int64(verdict.Equilibrium), 0)
	rows = store.AppendInt(rows, end.Tick)
	rows = appendText(rows, verdict.Detail)
	rows = store.AppendInt(rows, end.Leapt)
	rows = store.AppendInt(rows, samples)
	rows = store.AppendInt(rows, leftOut)
	return append(rows, '\n')
}
