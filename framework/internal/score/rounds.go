package score

import (
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
)

// rounds keeps the profiles with which the last few rounds of updates ended, in a ring.
type rounds struct {
	limit    int
	profiles [][]game.Policy
	count    int
	// firstTick is where the round under way began.
	firstTick int64
}

func (r *rounds) add(profile []game.Policy, tick int64) {
	if r.count < r.limit {
		r.profiles = append(r.profiles, nil)
	}
	slot := r.count % r.limit
	r.profiles[slot] = copyProfile(r.profiles[slot], profile)
	r.count++
	r.firstTick = tick + 1
}

// inOrder lists the profiles from the oldest.
func (r *rounds) inOrder() [][]game.Policy {
	oldest := r.count % max(1, len(r.profiles))
	return slices.Concat(r.profiles[oldest:], r.profiles[:oldest])
}

// copyProfile copies a profile without its exploration, reusing the memory of into.
func copyProfile(into, profile []game.Policy) []game.Policy {
	if into == nil {
		into = make([]game.Policy, len(profile))
	}
	for m, p := range profile {
		into[m].Gain = append(into[m].Gain[:0], p.Gain...)
		into[m].Offset = append(into[m].Offset[:0], p.Offset...)
		into[m].Curve = p.Curve
	}
	return into
}
