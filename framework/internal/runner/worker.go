package runner

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/internal/engine"
	"github.com/oligo-sim/oligo/framework/internal/runner/record"
	"github.com/oligo-sim/oligo/framework/internal/scenario/plan"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// worker runs one cohort at a time, with plugins of its own.
type worker struct {
	*Job
	pool   *plan.Pool
	launch context.Context
}

func (w *worker) work(ctx context.Context) error {
	for {
		span, ok := w.queue.take(w.Plan.Variants)
		if !ok {
			return nil
		}
		if err := w.run(ctx, span); err != nil {
			return err
		}
	}
}

// run runs a cohort and stores it. After a fault it replays the cohort in
// halves, and marks as failed only what also fails alone, in new processes.
func (w *worker) run(ctx context.Context, span store.Span) error {
	a, err := w.attempt(ctx, span)
	switch {
	case err != nil:
		return err
	case a.fault == nil:
		w.health.passed(a.variant)
	case span.Count > 1:
		w.Log.Warn().Msgf("%s: replaying a cohort of %d in halves, since %s", a.variant.Name, span.Count, a.detail())
		head, tail := span.Cut(span.Count / 2)
		if err := w.run(ctx, head); err != nil {
			return err
		}
		return w.run(ctx, tail)
	case !a.fresh:
		return w.run(ctx, span)
	case a.unscored:
		w.Log.Warn().Msgf("%s, replication %d has no exploitability, since %s failed at a point that the search tried: %v",
			a.variant.Name, span.First, a.culprit().Name, a.fault.Err)
	default:
		w.Log.Error().Msgf("%s, replication %d: %s", a.variant.Name, span.First, a.detail())
		if err := w.checkHealth(ctx, a); err != nil {
			return err
		}
	}
	w.done.Add(1000 * int64(span.Count))
	return w.Folder.Put(span, a.rows)
}

// attempt is one try at a cohort.
type attempt struct {
	variant *plan.Variant
	// rows holds the cohort's rows or, after a fault, those of a lone replication.
	rows  store.Rows
	fault *engine.Fault
	// fresh says that the plugins had run nothing before.
	fresh bool
	// unscored says that the fault came only in scoring, and that the rows stand.
	unscored bool
	open     []io.Closer
}

func (a *attempt) culprit() plan.Participant {
	if a.fault.Seat == engine.MarketSeat {
		return a.variant.Market
	}
	return a.variant.Seats[a.fault.Seat]
}

func (a *attempt) detail() string {
	role := "the market"
	if a.fault.Seat != engine.MarketSeat {
		role = fmt.Sprint("seat ", a.fault.Seat+1)
	}
	return fmt.Sprintf("%s (%s) failed %v", a.culprit().Name, role, a.fault)
}

// attempt returns an error only for what ends the whole run.
func (w *worker) attempt(ctx context.Context, span store.Span) (*attempt, error) {
	a := &attempt{variant: w.Plan.Variants[span.Variant], fresh: w.pool.Idle()}
	err := w.play(ctx, a, span)
	for _, closer := range a.open {
		if err == nil && closer.Close() != nil {
			_ = w.pool.Close() // the rows stand, but the next cohort needs new processes
			break
		}
	}
	if err == nil {
		return a, nil
	}
	_ = w.pool.Close() // the fault is what matters
	if p, ok := errors.AsType[*cohort.Panic](err); ok && span.Count == 1 {
		w.Log.Warn().Msgf("%v\n%s", p, p.Stack)
	}
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case errors.Is(err, engine.ErrTooLong):
		return nil, plan.Invalid{Err: a.variant.Errorf("updates", "%v before update %d; ask for fewer, or end it with ticks", err, a.variant.Updates)}
	case !errors.As(err, &a.fault):
		return nil, err
	}
	return a, nil
}

func (w *worker) play(ctx context.Context, a *attempt, span store.Span) error {
	v := a.variant
	replications := span.Replications()
	seeds := make([]uint64, span.Count)
	for i, replication := range replications {
		seeds[i] = engine.ReplicationSeed(v.Seed, replication)
	}
	setup, err := w.setUp(a, seeds)
	if setup == nil {
		return err
	}
	recorder := record.New(v, &w.columns, setup.Market, replications)
	ends := []*engine.Status{{}}
	if err == nil {
		ends, err = w.timed(ctx, v, setup, seeds, recorder.Observers())
	}
	if err == nil {
		a.rows, err = recorder.Finish(ends)
		if err != nil {
			a.unscored = a.rows != nil
			err = &engine.Fault{Seat: engine.MarketSeat, Tick: ends[0].Tick, Err: err}
		}
	}
	if errors.As(err, &a.fault) && !a.unscored {
		a.rows = recorder.Fail(ends[0], a.detail())
	}
	return err
}

// setUp opens the market and the agents. With no market there is no setup: it
// opened when the run was planned, so no replication is to blame.
func (w *worker) setUp(a *attempt, seeds []uint64) (*engine.Setup, error) {
	v := a.variant
	setup := &engine.Setup{Updates: v.Updates, Ticks: v.Ticks, Leap: w.Leap, Limit: v.Outcomes.Explosion, Twin: v.Twin(), RunUp: v.Oracle.RunUp}
	if v.Sampled() {
		setup.Samples = v.Samples
	}
	plugin, err := w.pool.Get(w.launch, v.Market.Source)
	if err == nil {
		setup.Market, err = plugin.Market(v.Market.Params)
	}
	if err != nil {
		return nil, fmt.Errorf("%s does not open again: %w", v.Market.Name, err)
	}
	a.open = append(a.open, setup.Market)
	for m, participant := range v.Seats {
		if plugin, err = w.pool.Get(w.launch, participant.Source); err != nil {
			return nil, fmt.Errorf("%s does not start again: %w", participant.Name, err)
		}
		own := make([]uint64, len(seeds))
		for i, seed := range seeds {
			own[i] = engine.AgentSeed(seed, m)
		}
		agents, err := plugin.Agents(v.Seat(setup.Market.Spec(), m), participant.Params, own)
		if err != nil {
			return setup, &engine.Fault{Seat: m, Err: err}
		}
		a.open = append(a.open, agents)
		setup.Seats = append(setup.Seats, engine.Seat{Agents: agents, Information: participant.Information})
	}
	return setup, nil
}

// timed runs the engine, passes its progress on, and tells the queue how long it took.
func (w *worker) timed(ctx context.Context, v *plan.Variant, setup *engine.Setup, seeds []uint64, observers []engine.Observer) ([]*engine.Status, error) {
	start := time.Now()
	var rounds int
	var counted int64
	setup.Progress = func(share float64) {
		rounds++
		if now := int64(1000*min(1, share)) * int64(len(seeds)); now != counted {
			w.done.Add(now - counted)
			counted = now
		}
	}
	ends, err := engine.Run(ctx, setup, seeds, observers)
	w.done.Add(-counted)
	if err == nil {
		w.queue.learn(v, len(seeds), rounds, time.Since(start))
	}
	return ends, err
}
