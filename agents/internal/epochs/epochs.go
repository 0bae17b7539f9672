// Package epochs is Algorithm 1 of Chu, Gao and Zhang (arXiv:2608.08268), for
// any way of estimating a model from an epoch's ticks.
package epochs

import (
	"errors"

	"github.com/oligo-sim/oligo/agents/internal/initial"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/learn"
	"github.com/oligo-sim/oligo/framework/lq"
)

// Params declares the learners' keys.
type Params struct {
	learn.Schedule
	Ridge float64 `key:"ridge" above:"0" help:"β, the penalty on every coefficient, the intercept too"`
	initial.First
	Model *model `key:"initial_model" help:"a first model, whose greedy policy is then the first policy"`
}

type model struct {
	Drift      []float64   `key:"drift" help:"the believed constant in the step; default 0"`
	Transition [][]float64 `key:"transition" required:"true" help:"the believed effect of the state"`
	Control    [][]float64 `key:"control" required:"true" help:"the believed effect of the seat's own action"`
	Covariance [][]float64 `key:"noise_covariance" help:"the believed covariance of the noise; default 0"`
}

// The keys of the schedule on which Theorem 1's rate depends.
const (
	GrowthKey = "epoch_growth"
	DecayKey  = "exploration_decay"
)

// Defaults holds the paper's values.
var Defaults = Params{Schedule: learn.PaperSchedule(), Ridge: 0.01, First: initial.First{Initial: "given"}}

// Estimator fits a seat's model of the step to one epoch's ticks.
type Estimator func(seat game.Seat, seen game.Moments, penalty float64) (game.Affine, error)

type learner struct {
	Params
	seat     game.Seat
	estimate Estimator
	epoch    int
	// accepted is the last feasible model, if there has been one.
	accepted *game.Affine
	policy   game.Policy
}

// CheckCost refuses a seat whose cost is not a quadratic form in what it sees.
func CheckCost(seat game.Seat) error {
	switch {
	case seat.HiddenCost && len(seat.Cost) == 0:
		return game.Refuse("", "this learner plans with a quadratic cost, and this market tells the seat none; "+
			"seat one that learns from realised costs, such as q-learning, ucb or policy-gradient")
	case seat.HiddenCost:
		return game.Refuse("", "this seat's cost has terms in the rivals' actions, which the learner cannot see and "+
			"its best response depends on; carry each rival's action in the next state and write those terms in that "+
			"(in lq, as next_state_action_cost), remove them, or seat best-response or oracle here")
	}
	return nil
}

// New makes a learner, or refuses the seat.
func New(seat game.Seat, p Params, estimate Estimator) (_ game.Agent, err error) {
	if err := CheckCost(seat); err != nil {
		return nil, err
	}
	l := &learner{Params: p, seat: seat, estimate: estimate}
	if l.policy, err = p.Policy(seat); err == nil && p.Model != nil {
		l.accepted, err = firstModel(seat, p)
	}
	return l, err
}

func firstModel(seat game.Seat, p Params) (*game.Affine, error) {
	if p.IsSet() {
		return nil, game.Refuse("initial_model", "the first policy follows from the model; remove initial, initial_gain and initial_offset")
	}
	var step game.Affine
	var errs [4]error
	n := seat.States
	step.Drift, errs[0] = initial.Vector("initial_model.drift", p.Model.Drift, n)
	step.Transition, errs[1] = initial.Matrix("initial_model.transition", p.Model.Transition, n, n)
	step.Control, errs[2] = initial.Matrix("initial_model.control", p.Model.Control, n, seat.Actions)
	step.Covariance, errs[3] = initial.Matrix("initial_model.noise_covariance", p.Model.Covariance, n, n)
	if err := errors.Join(errs[:]...); err != nil {
		return nil, err
	}
	if err := game.CheckCovariance(step.Covariance, n); err != nil {
		return nil, game.Refuse("initial_model.noise_covariance", "%v", err)
	}
	if _, err := learn.Greedy(seat, step, make([]float64, n), 0); err != nil {
		return nil, game.Refuse("initial_model", "%v; give a model under which some admissible policy has a finite cost", err)
	}
	return &step, nil
}

// Decide fits the last epoch alone and plays greedily on that model if it is
// feasible, or else on the last that was. Until there is one, the first policy stands.
func (l *learner) Decide(o game.Observation) (game.Decision, error) {
	hold, exploration := l.Epoch(l.epoch, l.seat.Rand)
	l.epoch++
	var fitted *game.Affine
	if step, err := l.estimate(l.seat, o.Seen, l.Ridge); err == nil {
		fitted = &step
	}
	for _, candidate := range [...]*game.Affine{fitted, l.accepted} {
		if candidate == nil {
			continue
		}
		policy, err := learn.Greedy(l.seat, *candidate, o.State, exploration)
		if err == nil {
			l.accepted, l.policy = candidate, policy
			break
		}
		if !errors.Is(err, lq.ErrInfeasible) {
			return game.Decision{}, err
		}
	}
	l.policy.Exploration = exploration
	return game.Decision{Policy: l.policy, Hold: hold}, nil
}
