// Package record follows replications and turns them into rows of the tables.
package record

import (
	"slices"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/engine"
	"github.com/oligo-sim/oligo/framework/internal/oracle"
	"github.com/oligo-sim/oligo/framework/internal/scenario"
	"github.com/oligo-sim/oligo/framework/internal/score"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// Cohort records some replications of one variant.
type Cohort struct {
	variant    *scenario.Variant
	columns    *Columns
	market     cohort.Market
	spec       *game.Spec
	layout     game.Layout
	oracle     *oracle.Oracle
	yardsticks []*score.Yardstick
	places     []int // of each of the market's metrics among the columns
	sampler    sampler
	point      score.Point // room to work in
	searchErr  error

	recorders []*recorder
}

// New prepares to record the replications with the given numbers.
func New(v *scenario.Variant, columns *Columns, market cohort.Market, o *oracle.Oracle, replications []int) *Cohort {
	spec := market.Spec()
	c := &Cohort{variant: v, columns: columns, market: market, spec: spec, layout: spec.Layout(), oracle: o}
	for _, e := range o.Equilibria {
		c.yardsticks = append(c.yardsticks, score.NewYardstick(spec, e.Policies, e.Mean, e.Covariance))
	}
	for _, metric := range spec.Metrics {
		place := slices.Index(columns.metrics, metric.Name)
		if c.places = append(c.places, place); metric.Sampled {
			c.sampler.places = append(c.sampler.places, place)
		}
	}
	for _, number := range replications {
		c.recorders = append(c.recorders, &recorder{Cohort: c, key: store.Key(v.Name, number), seats: make([]seatRecord, len(spec.Players))})
	}
	return c
}

// Observers has one observer a replication, for the kernel.
func (c *Cohort) Observers() []engine.Observer {
	observers := make([]engine.Observer, len(c.recorders))
	for i, r := range c.recorders {
		observers[i] = r
	}
	return observers
}

// Finish gives the rows of replications that ran to their end. Its errors are the
// market's. If the market fails only in the search for a best response, which tries
// points that no replication met, it gives the rows too, without exploitability.
func (c *Cohort) Finish(ends []*engine.Status) (store.Rows, error) {
	if err := c.sampler.flush(c.market); err != nil {
		return nil, err
	}
	rows := store.Rows{}
	for i, r := range c.recorders {
		if r.write(rows, ends[i], r.judge(ends[i])); i == 0 { // the others are about as long, and growing by steps would copy them often
			for table, first := range rows {
				rows[table] = slices.Grow(first, len(first)*(len(ends)-1)*21/20)
			}
		}
	}
	return rows, c.searchErr
}

// Fail gives the rows of a lone replication, as far as it got.
func (c *Cohort) Fail(end *engine.Status, detail string) store.Rows {
	rows := store.Rows{}
	c.recorders[0].write(rows, end, verdict{outcome: store.Failed, detail: detail})
	return rows
}

// recorder follows one replication.
type recorder struct {
	*Cohort
	key   []byte
	seats []seatRecord

	windows []*window
	// recent is the last window's ticks, joined to the one before if it was cut short.
	recent game.Moments
	// profile is what was played at the end of the last window, with fitted
	// policies for the seats that act every tick.
	profile []game.Policy
	trail   trail

	samples, leftOut int64
}

// seatRecord is what is kept of one seat.
type seatRecord struct {
	policies, diagnostics []byte
	// written is the first update that is not in policies.
	written int64
	latest  []diagnostic

	fitted bool
	cost   float64 // in total
	// near says that the seat has been within 1% of the equilibrium since nearSince.
	near      bool
	nearSince int64
}

func (r *recorder) write(rows store.Rows, end *engine.Status, v verdict) {
	for m := range r.seats {
		if seat := &r.seats[m]; end.Seats != nil && end.Seats[m].Update >= seat.written {
			r.writePolicy(m, end)
		}
		rows[store.Policies] = append(rows[store.Policies], r.seats[m].policies...)
		rows[store.Diagnostics] = append(rows[store.Diagnostics], r.seats[m].diagnostics...)
	}
	rows[store.Metrics] = r.appendWindows(rows[store.Metrics])
	rows[store.Scores] = r.appendScores(rows[store.Scores], v)
	rows[store.Outcomes] = r.appendOutcome(rows[store.Outcomes], end, v)
}
