package conformance

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/plugins/internal/observation"
)

// A long hold is played for ticksPerHold, whose moments stand for all of it, and
// a run ends after ticksPerRun of play.
const (
	ticksPerHold = 2000
	ticksPerRun  = 30_000
)

// replication is one agent's course through a trial.
type replication struct {
	*trial
	index   int // in its group
	rng     *rand.Rand
	builder *observation.Builder
	state   []float64
	played  int64
	// seen is what the agent is shown next.
	seen game.Observation
	// record holds all that the agent has answered, in words.
	record []string
	// choices is what its strategy chose in each state of a finite trial, when it was read after the tick readAt.
	choices []int
	readAt  int64
}

func (t *trial) replicate(index int, seed uint64) *replication {
	r := &replication{
		trial: t, index: index, rng: rand.New(rand.NewPCG(seed, 0)),
		builder: observation.NewBuilder(t.seat), state: slices.Clone(t.start),
	}
	r.seen = r.builder.Observe(0, r.state)
	return r
}

// follow plays a decision out, and says whether the agent decides again. An
// explosion is an outcome and no fault, so it only ends the replication.
func (r *replication) follow(decision *game.Decision) bool {
	const longest = 1e15
	// An agent whose one hold is longer than the horizon cannot be planning by it.
	reachesEnd := decision.Hold <= horizon && r.seen.Tick+decision.Hold >= horizon
	if reachesEnd || decision.Hold > longest || r.played >= ticksPerRun {
		return false
	}
	profile := []game.Policy{{}, r.rival}
	profile[0].Set(&decision.Policy)
	for range min(decision.Hold, ticksPerHold) {
		if !r.tick(profile) {
			return false
		}
	}
	r.seen = r.builder.Observe(r.seen.Tick+decision.Hold, r.state)
	floats.Scale(float64(decision.Hold)/float64(r.seen.Seen.Count), r.seen.Seen.Comoment)
	r.seen.Seen.Count = decision.Hold
	if r.seat.Information == game.Full {
		r.seen.Policies = profile
	}
	return true
}

// tick plays one tick, and says whether the state is still within bounds.
func (r *replication) tick(profile []game.Policy) bool {
	const limit = 1e9
	n, d := r.seat.States, r.seat.Actions
	z := make([]float64, 1+2*n+2*d)
	z[game.One] = 1
	copy(z[1:], r.state)
	actions, next := z[1+n:][:2*d], z[1+n+2*d:]
	for m, policy := range profile {
		observation.Play(actions[m*d:][:d], &policy, r.state, r.seat.ActionList, r.rng)
	}
	r.step(next, r.state, actions, r.rng)
	r.builder.Add(z, r.cost(z))
	r.state = next
	r.played++
	return floats.Norm(next, math.Inf(1)) < limit
}
