// Package record follows replications and turns them into rows of the tables.
package record

import (
	"slices"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/engine"
	"github.com/oligo-sim/oligo/framework/internal/scenario/plan"
	"github.com/oligo-sim/oligo/framework/internal/score"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// Cohort records some replications of one variant.
type Cohort struct {
	variant *plan.Variant
	columns *Columns
	spec    *game.Spec
	scorer  *score.Scorer
	// metricColumns has each of the market's metrics' place among columns.metrics.
	metricColumns []int
	sampler       sampler
	recorders     []*recorder
}

// New prepares to record the replications with the given numbers.
func New(v *plan.Variant, columns *Columns, market cohort.Market, replications []int) *Cohort {
	c := &Cohort{variant: v, columns: columns, spec: market.Spec(), scorer: score.New(market, v.Oracle, v.Outcomes)}
	c.sampler = sampler{market: market, tickSize: c.spec.Layout().Size()}
	for _, metric := range c.spec.Metrics {
		column := slices.Index(columns.metrics, metric.Name)
		c.metricColumns = append(c.metricColumns, column)
		if metric.Sampled {
			c.sampler.columns = append(c.sampler.columns, column)
		}
	}
	for _, number := range replications {
		c.recorders = append(c.recorders, &recorder{
			Cohort:  c,
			key:     store.Key(v.Name, number),
			tracker: c.scorer.Track(),
			seats:   make([]seatRows, len(c.spec.Players)),
		})
	}
	return c
}

// Observers has one observer a replication, for the engine.
func (c *Cohort) Observers() []engine.Observer {
	observers := make([]engine.Observer, len(c.recorders))
	for i, r := range c.recorders {
		observers[i] = r
	}
	return observers
}

// Finish gives the rows of replications that ran to their end. Its errors are the
// market's, and one that is the [score.Scorer]'s comes with the rows.
func (c *Cohort) Finish(ends []*engine.Status) (store.Rows, error) {
	if err := c.sampler.flush(); err != nil {
		return nil, err
	}
	rows := store.Rows{}
	for i, r := range c.recorders {
		r.write(rows, ends[i], r.tracker.Verdict(ends[i]))
		if i == 0 { // the others are about as long, and growing by steps would copy them often
			for table, first := range rows {
				rows[table] = slices.Grow(first, len(first)*(len(ends)-1)*21/20)
			}
		}
	}
	return rows, c.scorer.Err()
}

// Fail gives the rows of a lone replication, as far as it got.
func (c *Cohort) Fail(end *engine.Status, detail string) store.Rows {
	rows := store.Rows{}
	r := c.recorders[0]
	r.write(rows, end, r.tracker.Failed(detail))
	return rows
}

// recorder follows one replication, as an engine.Observer.
type recorder struct {
	*Cohort
	key     []byte
	tracker *score.Tracker
	seats   []seatRows
	windows []*window
}

func (r *recorder) write(rows store.Rows, end *engine.Status, verdict score.Verdict) {
	for m := range r.seats {
		seat := &r.seats[m]
		if end.Seats != nil && end.Seats[m].Update >= seat.firstUnwritten {
			r.writePolicy(m, end)
		}
		rows[store.Policies] = append(rows[store.Policies], seat.policies...)
		rows[store.Diagnostics] = append(rows[store.Diagnostics], seat.diagnostics...)
	}
	rows[store.Metrics] = r.appendWindows(rows[store.Metrics])
	rows[store.Scores] = r.appendScores(rows[store.Scores], verdict)
	rows[store.Outcomes] = r.appendOutcome(rows[store.Outcomes], end, verdict)
}

// startRow appends the replication's key and then some whole numbers.
func (r *recorder) startRow(rows []byte, numbers ...int64) []byte {
	rows = append(rows, r.key...)
	for _, number := range numbers {
		rows = store.AppendInt(rows, number)
	}
	return rows
}
