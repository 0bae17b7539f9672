package host

import (
	"context"
	"fmt"
	"math"
	"sync/atomic"
	"time"
)

// never is the deadline of a plugin that a person attends to.
const never = time.Duration(math.MaxInt64)

// lateError is the cause for a plugin that missed its deadline.
type lateError struct{ deadline time.Duration }

func (e lateError) Error() string {
	return fmt.Sprintf("no answer within the deadline of %g s; if the plugin is only slow, raise host.deadline", e.deadline.Seconds())
}

// Timeout tells a missed deadline from other faults.
func (lateError) Timeout() bool { return true }

// watchdog enforces the deadline of each wait for a plugin, without a timer for each.
type watchdog struct {
	deadline atomic.Int64
	// marks goes up at the start and at the end of each wait, so it is odd during one.
	marks atomic.Uint64
	// The mark that the last beat saw, and how long it has stood.
	lastMark uint64
	waited   time.Duration
}

func (w *watchdog) setDeadline(deadline time.Duration) { w.deadline.Store(int64(deadline)) }

func (w *watchdog) begin() { w.marks.Add(1) }

func (w *watchdog) end() { w.marks.Add(1) }

// run returns when a deadline is missed, or ctx is done. It counts beats rather than
// reading a clock, so that time for which the host was suspended is not held against the plugin.
func (w *watchdog) run(ctx context.Context) error {
	interval := min(max(time.Duration(w.deadline.Load())/8, time.Millisecond), time.Second/4)
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-ticker.C:
		}
		if err := w.beat(interval); err != nil {
			return err
		}
	}
}

func (w *watchdog) beat(interval time.Duration) error {
	mark := w.marks.Load()
	if mark != w.lastMark || mark%2 == 0 {
		w.lastMark = mark
		w.waited = 0
		return nil
	}
	w.waited += interval
	if deadline := time.Duration(w.deadline.Load()); w.waited >= deadline {
		return lateError{deadline}
	}
	return nil
}
