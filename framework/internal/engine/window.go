package engine

import (
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/engine/random"
)

// The roles of the streams that derive from a seed here. Stretches have their own.
const (
	replicationRole = 1000 + iota
	agentRole
	sampleRole
)

// ReplicationSeed is the seed of a replication, counted from 1, in every variant.
func ReplicationSeed(seed int64, replication int) uint64 {
	return random.Derive(uint64(seed), replicationRole, uint64(replication))
}

// AgentSeed is the seed of a seat's own choices in a replication.
func AgentSeed(replication uint64, seat int) uint64 {
	return random.Derive(replication, agentRole, uint64(seat))
}

// WindowTicks is the full length of the window that starts at a tick. The first starts at 0.
func WindowTicks(first int64) int64 { return 100 + first/10 }

// Window is a span of ticks that depends on the tick alone, so that it lines up in every run.
type Window struct {
	First   int64
	Moments game.Moments
	// Samples has a row z for each sampled tick, and TwinSamples the twin's.
	Samples, TwinSamples []float64
	// EveryTick marks the seats that held some policy for a single tick.
	EveryTick []bool

	end     int64
	sampled []int64 // the ticks to sample
	taken   int     // how many of those have been asked for
}

// open starts a window at the current tick, and picks one tick at random from
// each of its equal parts.
func (k *kernel) open(r *replication) {
	w := &r.window
	w.First, w.end = r.Tick, r.Tick+WindowTicks(r.Tick)
	if k.Ticks > 0 {
		w.end = min(w.end, k.Ticks)
	}
	w.Moments.Count, w.Samples, w.TwinSamples = 0, w.Samples[:0], w.TwinSamples[:0]
	clear(w.EveryTick)
	length := w.end - w.First
	parts := min(int64(k.Samples), length)
	w.sampled, w.taken = w.sampled[:0], 0
	for i := range parts {
		from, to := i*length/parts, (i+1)*length/parts
		draw := random.Derive(r.stretch.Seed, sampleRole, uint64(w.First+from))
		w.sampled = append(w.sampled, w.First+from+int64(draw%uint64(to-from)))
	}
}

// close hands the window to the observer, unless it is empty, and opens the next.
func (k *kernel) close(r *replication) error {
	if k.catchUp(r); r.window.Moments.Count == 0 {
		return nil
	}
	if err := r.observer.Closed(&r.Status, &r.window); err != nil {
		return &Fault{MarketSeat, r.Tick, err}
	}
	if !r.ended {
		k.open(r)
	}
	return nil
}

// samplesBefore hands out the sampled ticks up to a tick, each once.
func (w *Window) samplesBefore(tick int64) []int64 {
	from := w.taken
	for w.taken < len(w.sampled) && w.sampled[w.taken] < tick {
		w.taken++
	}
	return w.sampled[from:w.taken]
}

// nextSample is the earliest that the next sample to be handed out can lie.
func (w *Window) nextSample() int64 {
	if w.taken < len(w.sampled) {
		return w.sampled[w.taken]
	}
	return w.end
}
