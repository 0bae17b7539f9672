// Package engine is the event loop. It owns the clock and the common state of
// each replication, and decides what each agent gets to know.
package engine

import (
	"context"
	"errors"
	"fmt"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
)

// MaxTicks is the longest that a replication may run.
const MaxTicks = 1e15

// ErrTooLong says that the updates asked for lie beyond MaxTicks.
var ErrTooLong = errors.New("the run would pass the limit of 1e15 ticks")

// Setup is one variant's rules and players.
type Setup struct {
	Market cohort.Market
	Seats  []Seat
	// One of Updates and Ticks ends a replication.
	Updates, Ticks int64
	// Leap lets an affine market leap.
	Leap bool
	// Limit is the size of a state's entry that counts as an explosion.
	Limit float64
	// Samples is the number of ticks to sample in each window.
	Samples int
	// Twin, if set, is played beside the agents under the same shocks; see cohort.Stretch.
	Twin  []game.Policy
	RunUp int64
	// Progress hears what share of the cohort's work is done.
	Progress func(float64)
}

// Seat is a seat's agents, one a replication, and what they may know.
type Seat struct {
	Agents      cohort.Agents
	Information game.Information
}

// Observer follows one replication. It must copy whatever it keeps.
type Observer interface {
	// Decided is called after the seats have taken up new policies at a tick.
	Decided(now *Status)
	// Closed is called at the end of each window, before any decision at that tick.
	Closed(now *Status, window *Window) error
}

// Fault is an error of one plugin's. It spoils the whole cohort, since a crash
// cannot be traced to one replication; Tick is exact only in a cohort of one.
type Fault struct {
	// Seat is the seat at fault, or MarketSeat.
	Seat int
	Tick int64
	Err  error
}

// MarketSeat stands for the market in a Fault.
const MarketSeat = -1

func (f *Fault) Error() string { return fmt.Sprintf("at tick %d: %v", f.Tick, f.Err) }

func (f *Fault) Unwrap() error { return f.Err }

// Run plays one replication a seed, and returns how each stood at its end. With
// an error it still returns how far they got.
func Run(ctx context.Context, setup *Setup, seeds []uint64, observers []Observer) ([]*Status, error) {
	k := newKernel(setup, len(seeds))
	live, statuses := k.start(seeds, observers), make([]*Status, len(seeds))
	for i, r := range live {
		statuses[i] = &r.Status
	}
	return statuses, k.loop(ctx, live)
}

// loop is the event loop. Each replication has its own clock, and all take one
// event a round, so that one call to a plugin serves the whole cohort.
func (k *kernel) loop(ctx context.Context, live []*replication) error {
	for round := 0; len(live) > 0; round++ {
		// Wake the agents that are due. All answer before any new policy takes effect.
		if err := k.decide(live); err != nil {
			return err
		}
		// Advance the market to each replication's next decision, or its end.
		// Windows that close on the way cut that into several stretches.
		live = keep(live, live, (*replication).running)
		for moving := live; len(moving) > 0; moving = keep(k.moving, moving, (*replication).idle) {
			if err := k.advance(ctx, moving); err != nil {
				return err
			}
		}
		if live = keep(live, live, (*replication).running); len(live) > 0 && k.Progress != nil {
			k.Progress(k.share(live[0]))
		}
	}
	return nil
}

// keep stores in into the replications of from that pass a test. The two may be one slice.
func keep(into, from []*replication, test func(*replication) bool) []*replication {
	into = into[:0]
	for _, r := range from {
		if test(r) {
			into = append(into, r)
		}
	}
	return into
}
