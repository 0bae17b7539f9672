package engine

import (
	"slices"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/engine/stretch"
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
	// Wanted is the observer's to set. It hears of no earlier update that holds for
	// one tick and changes no diagnostics.
	Wanted int64
}

// replication is one run of the game.
type replication struct {
	Status
	index    int // in the cohort
	observer Observer
	ended    bool
	next     int64 // the tick of the next decision
	leaping  bool  // whether the last stretch under these policies leapt
	news     bool  // whether the observer is to hear of this round
	players  []player
	window   Window
	backlog  []float64      // a row a tick
	stretch  cohort.Stretch // holds the state
	path     cohort.Path
}

// player is one seat in one replication.
type player struct {
	replication *replication
	view        *view
	status      *SeatStatus
	policy      *game.Policy
	everyTick   *bool
	// seen and cost, in total, are since it last decided.
	seen game.Moments
	cost float64
	// brief says that it holds its policy for one tick.
	brief bool
}

func (r *replication) running() bool { return !r.ended }

// idle says that the replication goes on, and that no agent is due yet.
func (r *replication) idle() bool { return !r.ended && r.Tick < r.next }

// kernel holds what the replications of a cohort share.
type kernel struct {
	*Setup
	spec   *game.Spec
	size   int // of a tick
	views  []view
	runner *stretch.Runner // nil unless the market is affine

	// Room to work in.
	moving    []*replication
	calls     []call
	stretches []cohort.Stretch
	paths     []cohort.Path
	summer    stretch.Summer
	drained   game.Moments
}

func newKernel(setup *Setup, size int) *kernel {
	k := &kernel{Setup: setup, spec: setup.Market.Spec(), moving: make([]*replication, size)}
	if k.spec.Affine != nil {
		k.runner = stretch.ForAffine(k.spec, setup.Leap)
	}
	layout := k.spec.Layout()
	k.size = layout.Size()
	for m, seat := range setup.Seats {
		k.views, k.calls = append(k.views, newView(k.spec, layout, m, seat.Information)), append(k.calls, newCall(size))
	}
	return k
}

// start makes a replication for each seed. What changes at every tick is cut from a few
// slabs: small allocations would share cache lines with other workers', at half the speed.
func (k *kernel) start(seeds []uint64, observers []Observer) []*replication {
	count, seats, n, width := len(seeds), len(k.Seats), len(k.spec.Start), 0
	for _, v := range k.views {
		width += v.width + v.actions*(n+1)
	}
	numbers, flags := make([]float64, count*(2*n+k.size+width)), make([]bool, count*seats+64)
	policies, statuses, players := make([]game.Policy, count*seats), make([]SeatStatus, count*seats), make([]player, count*seats)
	all, live := make([]replication, count), make([]*replication, count)
	for i, seed := range seeds {
		r := &all[i]
		live[i], r.index, r.observer = r, i, observers[i]
		r.Policies, r.Seats, r.players, r.window.EveryTick = cut(&policies, seats), cut(&statuses, seats), cut(&players, seats), cut(&flags, seats)
		r.path.State, r.path.Moments.Mean = cut(&numbers, n), cut(&numbers, k.size)
		r.stretch = cohort.Stretch{Seed: seed, State: cut(&numbers, n), Policies: r.Policies, Limit: k.Limit}
		copy(r.stretch.State, k.spec.Start)
		for m, v := range k.views {
			r.players[m] = player{replication: r, view: &k.views[m], status: &r.Seats[m], policy: &r.Policies[m], everyTick: &r.window.EveryTick[m]}
			r.Seats[m].Update, r.players[m].seen.Mean = -1, cut(&numbers, v.width)
			r.Policies[m].Gain, r.Policies[m].Offset = cut(&numbers, v.actions*n)[:0], cut(&numbers, v.actions)[:0]
		}
		if k.Twin != nil {
			r.stretch.TwinState, r.stretch.RunUp = slices.Clone(k.spec.Start), k.RunUp
		}
		k.open(r)
	}
	return live
}

func cut[T any](slab *[]T, size int) []T {
	part := (*slab)[:size:size]
	*slab = (*slab)[size:]
	return part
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
