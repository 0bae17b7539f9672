package kernel

import (
	"slices"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/stretch"
)

// Status is how a replication stands.
type Status struct {
	Tick int64
	// Policies and Seats have one entry a seat.
	Policies []game.Policy
	Seats    []SeatStatus
	Exploded bool
	// Leapt counts the ticks that were leapt.
	Leapt int64
}

// SeatStatus describes a seat's last decision.
type SeatStatus struct {
	// Update is 0 for the first policy, and -1 before it.
	Update int64
	// Since is the tick of the decision, and Due that of the next, or game.Forever.
	Since, Due int64
	// Diagnostics is good only while the observer hears of this decision.
	Diagnostics map[string]float64
}

// replication is one run of the game.
type replication struct {
	Status
	index    int // in the cohort
	observer Observer
	ended    bool
	next     int64 // the tick of the next decision
	leaping  bool  // whether the last stretch under these policies leapt
	memories []memory
	window   Window
	backlog  backlog
	stretch  cohort.Stretch // holds the state
	path     cohort.Path
}

// memory is what a seat has seen since it last decided.
type memory struct {
	seen game.Moments
	cost float64 // in total
	// brief says that the seat holds its policy for one tick.
	brief bool
}

func (r *replication) running() bool { return !r.ended }

// idle says that the replication goes on, and that no agent is due yet.
func (r *replication) idle() bool { return !r.ended && r.Tick < r.next }

// kernel holds what the replications of a cohort share.
type kernel struct {
	*Setup
	spec   *game.Spec
	views  []view
	runner *stretch.Runner // nil unless the market is affine

	// Room to work in.
	moving    []*replication
	calls     []call
	stretches []cohort.Stretch
	paths     []cohort.Path
	gaps      []float64
	drained   game.Moments
}

func newKernel(setup *Setup, size int) *kernel {
	k := &kernel{Setup: setup, spec: setup.Market.Spec(), moving: make([]*replication, size), calls: make([]call, len(setup.Seats))}
	if k.spec.Affine != nil {
		k.runner = stretch.ForAffine(k.spec, setup.Leap)
	}
	layout := k.spec.Layout()
	k.gaps = make([]float64, layout.Size())
	for m, seat := range setup.Seats {
		k.views = append(k.views, newView(k.spec, layout, m, seat.Information))
	}
	return k
}

func (k *kernel) start(index int, seed uint64, observer Observer) *replication {
	seats := len(k.Seats)
	r := &replication{
		Status: Status{Policies: make([]game.Policy, seats), Seats: slices.Repeat([]SeatStatus{{Update: -1}}, seats)},
		index:  index, observer: observer, memories: make([]memory, seats),
	}
	r.stretch = cohort.Stretch{Seed: seed, State: slices.Clone(k.spec.Start), Policies: r.Policies, Limit: k.Limit}
	if k.Twin != nil {
		r.stretch.Twin, r.stretch.TwinState, r.stretch.RunUp = k.Twin, slices.Clone(k.spec.Start), k.RunUp
	}
	r.window.EveryTick = make([]bool, seats)
	k.open(r)
	return r
}

// updated is how many updates the slowest of the seats that will decide again has made.
func (r *replication) updated() int64 {
	least := game.Forever
	for m := range r.Seats {
		if seat := &r.Seats[m]; seat.Due != game.Forever {
			least = min(least, seat.Update)
		}
	}
	return least
}

// share is how much of its run a replication has behind it.
func (k *kernel) share(r *replication) float64 {
	if k.Updates > 0 {
		return float64(r.updated()) / float64(k.Updates)
	}
	return float64(r.Tick) / float64(k.Ticks)
}

// end stops a replication, and closes its last window short.
func (k *kernel) end(r *replication) error {
	r.ended = true
	return k.close(r)
}
