package conformance

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/lq"
	"github.com/oligo-sim/oligo/plugins/internal/observation"
)

// trial is a game for an agent to play in the first seat, against an
// equilibrium policy with some exploration. With one state and one action it is
// the paper's duopoly. With more, output j lowers price j mod n, and is sold at it.
type trial struct {
	spec  game.Spec
	seat  game.Seat
	rival game.Policy
	// rounds bounds the decisions in a run, and is enough for a warm-up to end.
	rounds int
}

func newTrial(n, d int, level game.Information) (*trial, error) {
	step := &game.Affine{
		Drift: slices.Repeat([]float64{12}, n), Transition: make([]float64, n*n), Control: make([]float64, n*2*d), Covariance: make([]float64, n*n),
	}
	for i := range n {
		step.Transition[i*n+i] = 0.8
		step.Covariance[i*n+i] = 1
	}
	t := &trial{rounds: 100, spec: game.Spec{Discount: 0.8, Start: slices.Repeat([]float64{40}, n), Shocks: n, Pooled: true, Affine: step}}
	z := game.NewLayout(n, d, d)
	for m, cost := range []float64{20, 30} {
		player := game.Player{Actions: d}
		for j := range d {
			q := z.Action(m, j)
			player.Cost = player.Cost.Plus(-1, z.Next(j%n), q).Plus(cost, game.One, q).Plus(0.5, q, q)
			step.Control[j%n*2*d+m*d+j] = -0.06
		}
		if n*d == 1 {
			player.MaxGain = 1.5
			player.MaxOffset = 500
			t.rounds = 1200
		}
		t.spec.Players = append(t.spec.Players, player)
	}
	solution, err := lq.Solve(context.Background(), &t.spec, lq.Options{Starts: 1})
	if err != nil {
		return nil, err
	}
	if len(solution.Equilibria) == 0 {
		return nil, fmt.Errorf("%v has no equilibrium", t)
	}
	profile := solution.Equilibria[0].Policies
	t.seat = t.spec.Seat(0, level)
	t.rival = profile[1]
	t.rival.Exploration = 2
	if level == game.Full {
		t.seat.Equilibria = [][]game.Policy{profile}
	}
	return t, nil
}

func (t *trial) String() string {
	return fmt.Sprintf("a duopoly whose state has size %d and whose actions have size %d", len(t.spec.Start), t.spec.Players[0].Actions)
}

// A long hold is played for ticksPerHold, whose moments stand for all of it, and
// a run ends after ticksPerRun of play.
const (
	ticksPerHold = 2000
	ticksPerRun  = 30_000
)

// replication is one agent's course through a trial.
type replication struct {
	*trial
	rng     *rand.Rand
	builder *observation.Builder
	state   []float64
	played  int64
	// seen is what the agent is shown next.
	seen game.Observation
}

func (t *trial) replicate(seed uint64) *replication {
	r := &replication{trial: t, rng: rand.New(rand.NewPCG(seed, 0)), builder: observation.NewBuilder(t.seat), state: slices.Clone(t.spec.Start)}
	r.seen = r.builder.Observe(0, r.state)
	return r
}

// follow plays a decision out, and says whether the agent decides again. An
// explosion is an outcome and no fault, so it only ends the replication.
func (r *replication) follow(decision *game.Decision) bool {
	const longest, limit = 1e15, 1e9
	if decision.Hold > longest || r.played >= ticksPerRun {
		return false
	}
	n := r.seat.States
	d := r.seat.Actions
	step := r.spec.Affine
	profile := []game.Policy{decision.Policy, r.rival}
	actions := make([]float64, 2*d)
	next := make([]float64, n)
	for range min(decision.Hold, ticksPerHold) {
		for m, policy := range profile {
			policy.Act(actions[m*d:][:d], r.state)
			for j := range d {
				actions[m*d+j] += policy.Exploration * r.rng.NormFloat64()
			}
		}
		for i := range n {
			next[i] = step.Drift[i] + step.Transition[i*n+i]*r.state[i] + floats.Dot(step.Control[i*2*d:][:2*d], actions) + r.rng.NormFloat64()
			if !(math.Abs(next[i]) < limit) {
				return false
			}
		}
		z := slices.Concat([]float64{1}, r.state, actions, next)
		r.builder.Add(z, r.spec.Players[0].Cost.At(z))
		copy(r.state, next)
		r.played++
	}
	r.seen = r.builder.Observe(r.seen.Tick+decision.Hold, r.state)
	floats.Scale(float64(decision.Hold)/float64(r.seen.Seen.Count), r.seen.Seen.Comoment)
	r.seen.Seen.Count = decision.Hold
	if r.seat.Information == game.Full {
		r.seen.Policies = profile
	}
	return true
}
