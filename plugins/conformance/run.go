package conformance

import (
	"fmt"
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
)

// run is a cohort of agents in a trial.
type run struct {
	*trial
	group cohort.Group
	all   []*replication
	going []*replication
	// readsStrategies has the optional methods called between ticks, and not only at the end.
	readsStrategies bool
	// leaver, if set, ends after a few decisions, so that the others' rows move.
	leaver *replication
}

// open makes the agents of a run. Their replications' numbers are 0, which tells them that it is no real one.
func (t *trial) open(plugin cohort.Plugin, params map[string]any, seeds []uint64) (*run, error) {
	r := &run{trial: t}
	var members []cohort.Member
	for i, seed := range seeds {
		members = append(members, cohort.Member{Seed: seed})
		r.all = append(r.all, t.replicate(i, seed))
	}
	r.going = slices.Clone(r.all)
	var err error
	r.group, err = cohort.Open(plugin, t.seat, params, members)
	return r, err
}

// play plays the run to its end, and closes the group.
func (r *run) play() error {
	for round := 0; round < r.rounds && len(r.going) > 0; round++ {
		if err := r.playRound(round); err != nil {
			return err
		}
	}
	for _, rep := range r.all {
		if err := r.finish(rep); err != nil {
			return err
		}
	}
	return r.group.Close()
}

func (r *run) playRound(round int) error {
	decisions, err := r.ask()
	if err != nil {
		return brokeDown(fmt.Sprintf("near tick %d of %v", r.going[0].seen.Tick, r.trial), err)
	}
	var going []*replication
	for i, rep := range r.going {
		d := &decisions[i]
		tick := rep.seen.Tick
		if err := d.Check(r.seat.States, r.seat.Actions); err != nil {
			return fmt.Errorf("at tick %d of %v: %w. %s", tick, r.trial, err, r.advice(d))
		}
		rep.record = append(rep.record, fmt.Sprintf("at tick %d %s", tick, describe(d)))
		leaves := rep == r.leaver && round == 3
		if !leaves && rep.follow(d) {
			going = append(going, rep)
		}
		if r.readsStrategies && (round < 20 || round%10 == 0) {
			if _, err := r.readStrategy(rep, tick); err != nil {
				return err
			}
		}
	}
	r.going = going
	return nil
}

func (r *run) who() (who []int) {
	for _, rep := range r.going {
		who = append(who, rep.index)
	}
	return who
}

// ask calls the agents that are going, as the engine would, and gives each answer as a decision.
func (r *run) ask() ([]game.Decision, error) {
	switch can := r.group.Abilities(); {
	case can.Chooser:
		return r.askChoosers()
	case can.Actor:
		return r.askActors()
	}
	return r.askToDecide()
}

func (r *run) askToDecide() ([]game.Decision, error) {
	var seen []game.Observation
	for _, rep := range r.going {
		seen = append(seen, rep.seen)
	}
	decisions := make([]game.Decision, len(seen))
	return decisions, r.group.Decide(r.who(), seen, decisions)
}

func (r *run) askActors() (decisions []game.Decision, err error) {
	turns := &cohort.Turns{Tick: r.going[0].seen.Tick, Actions: make([]float64, len(r.going)*r.seat.Actions)}
	for i, rep := range r.going {
		turns.Costs = append(turns.Costs, rep.seen.Cost)
		turns.States = append(turns.States, rep.seen.State...)
		copy(turns.Actions[i*r.seat.Actions:], rep.seen.Action)
	}
	if err := r.group.Act(r.who(), turns); err != nil {
		return nil, err
	}
	for action := range slices.Chunk(turns.Actions, r.seat.Actions) {
		decisions = append(decisions, game.Decision{Policy: game.Constant(action...), Hold: 1})
	}
	return decisions, nil
}

func (r *run) askChoosers() (decisions []game.Decision, err error) {
	turns := &cohort.Turns{Tick: r.going[0].seen.Tick}
	actions := r.seat.ActionList
	for _, rep := range r.going {
		played := -1
		if turns.Tick > 0 {
			played = actions.Nearest(rep.seen.Action)
		}
		turns.Costs = append(turns.Costs, rep.seen.Cost)
		turns.StateNumbers = append(turns.StateNumbers, int32(r.seat.StateList.Nearest(rep.seen.State)))
		turns.ActionNumbers = append(turns.ActionNumbers, int32(played))
	}
	if err := r.group.Act(r.who(), turns); err != nil {
		return nil, err
	}
	for _, number := range turns.ActionNumbers {
		if err := actions.CheckNumber(int(number)); err != nil {
			return nil, err
		}
		decisions = append(decisions, game.Decision{Policy: game.Constant(actions[number]...), Hold: 1})
	}
	return decisions, nil
}

// finish records what an agent has learnt, and tells it that its run is over.
func (r *run) finish(rep *replication) error {
	learnt, err := r.readStrategy(rep, rep.seen.Tick)
	if err != nil {
		return err
	}
	rep.record = append(rep.record, "in the end "+learnt)
	if !r.group.Abilities().Finisher {
		return nil
	}
	if err := r.group.Finish([]int{rep.index}); err != nil {
		return brokeDown(fmt.Sprint("as it finished ", r.trial), err)
	}
	return nil
}

// readStrategy calls such optional methods as an agent has, after a tick, and gives their answers in words.
func (r *run) readStrategy(rep *replication, tick int64) (words string, err error) {
	can := r.group.Abilities()
	when := fmt.Sprintf("after tick %d of %v", tick, r.trial)
	var strategy game.Strategy
	if can.Strategist {
		if strategy, err = r.group.Strategy(rep.index, r.probes); err != nil {
			return "", brokeDown("as it gave its strategy "+when, err)
		}
	}
	actions := r.probe(strategy)
	if !can.Stabler {
		return fmt.Sprint("the strategy ", actions), nil
	}
	lastChange, err := r.group.LastChange(rep.index)
	if err != nil {
		return "", brokeDown("as it gave its last change "+when, err)
	}
	if lastChange < 0 || lastChange > tick+1 { // an actor that counts its calls may be one ahead
		return "", fmt.Errorf("%s it gives %d as the tick of its last change; give one from 0 to the present", when, lastChange)
	}
	if before := rep.readAt; rep.noteChoices(actions, tick) && lastChange <= before {
		return "", fmt.Errorf("%s its strategy differs from that after tick %d, but it gives %d as the tick of its last change; "+
			"note every change, or until_stable would end a run too soon", when, before, lastChange)
	}
	return fmt.Sprint("the strategy ", actions, ", last changed at tick ", lastChange), nil
}

// probe lists a strategy's actions at the trial's probes.
func (t *trial) probe(strategy game.Strategy) (actions game.List) {
	if !strategy.Defined() {
		return nil
	}
	for _, state := range t.probes {
		action := make([]float64, t.seat.Actions)
		strategy.Act(action, state)
		actions = append(actions, action)
	}
	return actions
}

// noteChoices says whether a strategy has changed since it was last read. That is
// plain only in a finite trial: elsewhere an agent may overlook small changes.
func (r *replication) noteChoices(actions game.List, tick int64) (changed bool) {
	if !r.seat.Finite() {
		return false
	}
	var choices []int
	for _, action := range actions {
		choices = append(choices, r.seat.ActionList.Nearest(action))
	}
	changed = r.choices != nil && !slices.Equal(r.choices, choices)
	r.choices = choices
	r.readAt = tick
	return changed
}

func (r *run) advice(d *game.Decision) string {
	switch p := &d.Policy; {
	case d.Hold < 1:
		return "Set the hold: 1 decides again at the next tick"
	case !finite(p.Gain...) || !finite(p.Offset...) || !finite(p.Exploration):
		return "Look for a division by zero, and mind that at tick 0 nothing has been seen"
	case r.seat.States*r.seat.Actions > 1:
		return "Size the policy by the seat's states and actions, or refuse a seat that it cannot play"
	}
	return "Fix the policy that it returns"
}

func finite(values ...float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
}

// describe gives every digit, so that equal words mean equal decisions.
func describe(d *game.Decision) string {
	p := &d.Policy
	words := fmt.Sprintf("offset %v, gain %v", p.Offset, p.Gain)
	if p.Curve != nil {
		words = fmt.Sprint("curve ", *p.Curve)
	}
	words += fmt.Sprintf(", exploration %v, hold %d", p.Exploration, d.Hold)
	if len(d.Diagnostics) > 0 {
		words += fmt.Sprint(", diagnostics ", d.Diagnostics)
	}
	return words
}
