// Package runner runs a plan's replications in cohorts, on several workers, and
// keeps a plugin's fault to the replications that cause it.
package runner

import (
	"context"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/sync/errgroup"

	"github.com/oligo-sim/oligo/framework/internal/runner/record"
	"github.com/oligo-sim/oligo/framework/internal/scenario/plan"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// Folder is where a job's rows go: a [store.Folder].
type Folder interface {
	Missing() []store.Span
	Put(store.Span, store.Rows) error
	Join(headers store.Rows) error
}

// Job runs what a folder lacks of a plan.
type Job struct {
	Plan   *plan.Plan
	Folder Folder
	Leap   bool
	// Pools has one pool of plugins a worker.
	Pools []*plan.Pool
	Log   zerolog.Logger
	// Progress hears now and then what share of the work is done.
	Progress func(float64)

	columns record.Columns
	queue   queue
	health  health
	// done counts replications, in thousandths.
	done atomic.Int64
}

// Run runs the missing replications and joins the tables.
func (j *Job) Run(ctx context.Context) error {
	for _, v := range j.Plan.Variants {
		j.columns.Include(v.Outline, v.Twin() != nil)
	}
	total := j.queue.fill(j.Folder.Missing(), len(j.Pools))
	// The plugins outlive this call, so a worker that fails stops the others through a context of their own.
	group, working := errgroup.WithContext(ctx)
	for _, pool := range j.Pools {
		group.Go(func() error { return (&worker{Job: j, pool: pool, launch: ctx}).work(working) })
	}
	var reporter sync.WaitGroup
	reporter.Go(func() {
		for ticker := time.Tick(100 * time.Millisecond); ; {
			select {
			case <-ticker:
				j.Progress(float64(j.done.Load()) / math.Max(1, 1000*float64(total)))
			case <-working.Done():
				return
			}
		}
	})
	err := group.Wait()
	reporter.Wait()
	if err != nil {
		return err
	}
	return j.Folder.Join(j.columns.Headers())
}
