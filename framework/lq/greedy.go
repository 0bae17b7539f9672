package lq

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// Problem is one player's control problem, such as a learner believes it faces.
type Problem struct {
	// Discount lies in (0, 1]; 1 means the long-run average cost.
	Discount        float64
	States, Actions int
	// Step is the model, with the player's own control only. An empty drift or
	// covariance is zero.
	Step game.Affine
	// Cost is the stage cost in (1, x, u, x'), as [game.Seat] gives it.
	Cost game.Form
	// MaxGain and MaxOffset bound the admissible policies, as in [game.Player].
	MaxGain, MaxOffset float64
}

// Greedy is the feasibility test and the greedy step of Chu, Gao and Zhang
// (arXiv:2608.08268). It returns the unconstrained optimum if that is admissible,
// and otherwise the best admissible policy from state, given the exploration,
// which the policy carries.
//
// The error wraps [ErrInfeasible] if the model is not finite, if no admissible
// policy stabilises it, or if some admissible policy has a cost of −∞. Any other
// error is a mistake in the call.
//
// With one state and one action the test is exact and rng is not used. Otherwise
// a bound that binds calls for local searches from random gains. A nil rng draws
// the same gains every time.
func (p Problem) Greedy(state []float64, exploration float64, rng *rand.Rand) (game.Policy, error) {
	if err := p.check(state, exploration); err != nil {
		return game.Policy{}, err
	}
	if p.States == 1 && p.Actions == 1 {
		return p.scalarGreedy(state[0], exploration)
	}
	if rng == nil {
		rng = fixedRand()
	}
	u, err := p.control(exploration).greedy(pointMass(state), rng)
	if err != nil {
		return game.Policy{}, err
	}
	policy := u.policy()
	policy.Exploration = exploration
	return policy, nil
}

func fixedRand() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func (c *control) greedy(from law, rng *rand.Rand) (rule, error) {
	free, err := c.optimum(matrix{})
	switch {
	case err != nil && c.maxGain == 0 && c.maxOffset == 0:
		return rule{}, err
	case c.unboundedBelow(free.gain, rng):
		return rule{}, errUnbounded
	case err == nil && c.admits(free):
		return free, nil
	}
	return c.searchBounds(from, []matrix{free.gain}, err == nil, rng)
}

func (p *Problem) check(state []float64, exploration float64) error {
	n, step := p.States, &p.Step
	switch {
	case !(p.Discount > 0 && p.Discount <= 1):
		return fmt.Errorf("the discount is %v; it must be above 0 and at most 1", p.Discount)
	case n < 1 || p.Actions < 1 || len(state) != n:
		return fmt.Errorf("the problem has %d states and %d actions, and the state has %d entries; give at least one of each, and an entry a state",
			n, p.Actions, len(state))
	case len(step.Transition) != n*n || len(step.Control)/n != p.Actions || len(step.Control)%n != 0 ||
		len(step.Drift) != 0 && len(step.Drift) != n || len(step.Covariance) != 0 && len(step.Covariance) != n*n:
		return fmt.Errorf("wrong shape: the drift, transition, control and covariance have %d, %d, %d and %d entries; give %d, %d×%[5]d, %[5]d×%[7]d and %[5]d×%[5]d",
			len(step.Drift), len(step.Transition), len(step.Control), len(step.Covariance), n, n, p.Actions)
	case !(p.MaxGain >= 0 && p.MaxOffset >= 0 && exploration >= 0) || !numeric.Finite(p.MaxGain, p.MaxOffset, exploration):
		return fmt.Errorf("the bounds are %v and %v and the exploration is %v; each must be finite and at least 0", p.MaxGain, p.MaxOffset, exploration)
	}
	for _, t := range p.Cost {
		if last := 2*n + p.Actions; min(t.I, t.J) < 0 || max(t.I, t.J) > last || !numeric.Finite(t.Coefficient) {
			return fmt.Errorf("the cost term %v·z[%d]·z[%d] needs a finite coefficient and positions from 0 to %d", t.Coefficient, t.I, t.J, last)
		}
	}
	for _, values := range [...][]float64{step.Drift, step.Transition, step.Control, step.Covariance, state} {
		if !numeric.Finite(values...) {
			return errNotFinite
		}
	}
	return nil
}

// control makes the problem a game of one player, and takes that player's seat.
func (p *Problem) control(exploration float64) *control {
	n, step := p.States, p.Step
	step.Drift = orZeros(step.Drift, n)
	step.Covariance = orZeros(step.Covariance, n*n)
	g := compile(&game.Spec{
		Discount: p.Discount, Start: make([]float64, n), Affine: &step,
		Players: []game.Player{{Actions: p.Actions, Cost: p.Cost, MaxGain: p.MaxGain, MaxOffset: p.MaxOffset}},
	})
	c := g.responseProblem(0, g.zeroProfile())
	c.noise = c.noise.PlusMul(exploration*exploration, c.b, c.b.T())
	return c
}

func orZeros(values []float64, size int) []float64 {
	if len(values) == 0 {
		return make([]float64, size)
	}
	return values
}

// scalarGreedy allocates only its result, since a run calls it at every update.
func (p *Problem) scalarGreedy(state, exploration float64) (game.Policy, error) {
	s := scalar{
		rho: p.Discount, a: p.Step.Transition[0], b: p.Step.Control[0],
		maxGain: orInfinity(p.MaxGain), maxOffset: orInfinity(p.MaxOffset),
	}
	if len(p.Step.Drift) > 0 {
		s.drift = p.Step.Drift[0]
	}
	tick := [4][3]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {s.drift, s.a, s.b}} // in terms of (1, x, u)
	for _, t := range p.Cost {
		i := &tick[t.I]
		j := &tick[t.J]
		half := t.Coefficient / 2
		s.xx += t.Coefficient * i[1] * j[1]
		s.uu += t.Coefficient * i[2] * j[2]
		s.ux += half * (i[1]*j[2] + i[2]*j[1])
		s.x1 += half * (i[0]*j[1] + i[1]*j[0])
		s.u1 += half * (i[0]*j[2] + i[2]*j[0])
	}
	if s.unboundedBelow() {
		return game.Policy{}, errUnbounded
	}
	gain, offset, err := s.optimum()
	hasBounds := p.MaxGain > 0 || p.MaxOffset > 0
	admissible := err == nil && math.Abs(gain) <= s.maxGain && math.Abs(offset) <= s.maxOffset
	if hasBounds && !admissible {
		s.noise = exploration * exploration * s.b * s.b
		if len(p.Step.Covariance) > 0 {
			s.noise += max(p.Step.Covariance[0], 0)
		}
		if s.noise == 0 {
			s.noise = faintNoise(state * state)
		}
		gain, offset, err = s.searchBounds(state, 0)
	}
	if err != nil {
		return game.Policy{}, err
	}
	both := []float64{gain + 0, offset + 0} // not −0
	return game.Policy{Gain: both[:1:1], Offset: both[1:], Exploration: exploration}, nil
}
