package record

import (
	"cmp"
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/engine"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// Every update is kept up to denseUpdates, or up to the run's `updates` within
// mostDenseUpdates. After that, one in each 5% more is, and the last. A policy
// that is held for a single tick is thinned faster.
const (
	denseUpdates     = 200
	mostDenseUpdates = 10_000
)

type diagnostic struct {
	name  string
	value float64
}

// Decided implements engine.Observer.
func (r *recorder) Decided(now *engine.Status) {
	complete := true // whether every seat that updates has done so since the last round
	for m := range now.Seats {
		status := &now.Seats[m]
		if status.Due != game.Forever && (status.Since < r.trail.next || status.Due == status.Since+1) {
			complete = false
		}
		if status.Since != now.Tick {
			continue
		}
		seat := &r.seats[m]
		if status.Diagnostics != nil || len(seat.latest) > 0 {
			seat.latest = seat.latest[:0]
			for name, value := range status.Diagnostics {
				seat.latest = append(seat.latest, diagnostic{name, value})
			}
		}
		if status.Update >= status.Wanted {
			r.writePolicy(m, now)
		}
	}
	if complete {
		r.trail.add(now.Policies, now.Tick, r.variant.Outcomes.Rounds)
	}
}

func (r *recorder) writePolicy(m int, now *engine.Status) {
	seat, status, policy := &r.seats[m], &now.Seats[m], &now.Policies[m]
	seat.written, status.Wanted = status.Update+1, status.Update+1
	if status.Due == status.Since+1 && status.Update >= denseUpdates {
		status.Wanted += status.Update / 5
	} else if status.Update >= max(denseUpdates, min(r.variant.Updates, mostDenseUpdates)) {
		status.Wanted += status.Update / 20
	}
	start := func(row []byte) []byte {
		return store.AppendInt(store.AppendInt(store.AppendInt(append(row, r.key...), int64(m+1)), status.Update), status.Since)
	}
	row := store.AppendNumber(start(seat.policies), policy.Exploration)
	n := len(r.spec.Start)
	for i := range r.columns.actions {
		for j := range r.columns.states {
			gain := math.NaN()
			if i < len(policy.Offset) && j < n {
				if gain = 0; len(policy.Gain) > 0 {
					gain = policy.Gain[i*n+j]
				}
			}
			row = store.AppendNumber(row, gain)
		}
	}
	for _, offset := range policy.Offset {
		row = store.AppendNumber(row, offset)
	}
	for range r.columns.actions - len(policy.Offset) {
		row = append(row, ',')
	}
	if seat.policies = append(row, '\n'); status.Update == 1 {
		seat.policies = slices.Grow(seat.policies, len(seat.policies)*int(min(r.variant.Updates, denseUpdates))*2/3)
	}

	slices.SortFunc(seat.latest, func(a, b diagnostic) int { return cmp.Compare(a.name, b.name) })
	for _, d := range seat.latest {
		row := append(append(start(seat.diagnostics), ','), store.Text(d.name)...)
		seat.diagnostics = append(store.AppendNumber(row, d.value), '\n')
	}
}

// trail keeps the profiles of the last few rounds, in a ring.
type trail struct {
	profiles [][]game.Policy
	count    int
	next     int64 // the first tick of the round under way
}

func (t *trail) add(profile []game.Policy, tick int64, length int) {
	if t.count < length {
		t.profiles = append(t.profiles, nil)
	}
	t.profiles[t.count%length] = copyProfile(t.profiles[t.count%length], profile)
	t.count, t.next = t.count+1, tick+1
}

// inOrder lists the profiles from the oldest.
func (t *trail) inOrder() [][]game.Policy {
	oldest := t.count % max(1, len(t.profiles))
	return slices.Concat(t.profiles[oldest:], t.profiles[:oldest])
}

func copyProfile(into, profile []game.Policy) []game.Policy {
	if into == nil {
		into = make([]game.Policy, len(profile))
	}
	for m, p := range profile {
		into[m] = game.Policy{Gain: append(into[m].Gain[:0], p.Gain...), Offset: append(into[m].Offset[:0], p.Offset...), Curve: p.Curve}
	}
	return into
}
