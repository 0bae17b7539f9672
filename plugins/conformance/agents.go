package conformance

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
)

// sizes lists the trials' states and actions. An agent plays the first, and one
// of the others, if it accepts them. They differ so that a transpose shows.
var sizes = [][2]int{{1, 1}, {3, 2}, {2, 1}, {1, 2}, {2, 2}, {3, 1}, {4, 1}, {2, 3}, {3, 3}, {4, 2}}

var seeds = []uint64{11, 22, 1<<63 + 33}

type agents struct {
	*kit
	trials []*trial
	// record holds the first run's decisions, by trial and seed.
	record [][][]string
}

func (a *agents) open(params map[string]any) error {
	if a.trials == nil {
		return a.chooseTrials(params)
	}
	_, err := a.plugin.Agents(a.trials[0].seat, params, seeds[:1])
	return err
}

func (a *agents) chooseTrials(params map[string]any) error {
	var refusal error
	for i, size := range sizes {
		t, err := newTrial(size[0], size[1], a.plugin.Describe().Needs)
		if err != nil {
			return err
		}
		switch _, err := a.plugin.Agents(t.seat, params, seeds[:1]); {
		case refused(err):
			refusal = cmp.Or(refusal, err)
		case err != nil:
			return fmt.Errorf("in %v: %w", t, err)
		default:
			a.trials = append(a.trials, t)
			if i > 0 {
				return nil
			}
		}
	}
	if a.trials == nil {
		return fmt.Errorf("%w (it refuses each game tried, of up to 4 states and 3 actions)", refusal)
	}
	return nil
}

// play runs a cohort through a trial, and returns each agent's decisions in words.
func (a *agents) play(t *trial, seeds []uint64, disturb func() error) ([][]string, error) {
	group, err := a.plugin.Agents(t.seat, a.params, seeds)
	if err != nil {
		return nil, brokeDown(fmt.Sprint("as it was made for ", t), err)
	}
	if err := disturb(); err != nil {
		return nil, err
	}
	var who []int
	var replications []*replication
	for i, seed := range seeds {
		who = append(who, i)
		replications = append(replications, t.replicate(seed))
	}
	record := make([][]string, len(seeds))
	for round := 0; round < t.rounds && len(who) > 0; round++ {
		seen := make([]game.Observation, len(who))
		out := make([]game.Decision, len(who))
		for i, agent := range who {
			seen[i] = replications[agent].seen
		}
		if err := group.Decide(who, seen, out); err != nil {
			return nil, brokeDown(fmt.Sprintf("near tick %d of %v", seen[0].Tick, t), err)
		}
		var going []int
		for i, agent := range who {
			d := &out[i]
			if err := d.Check(t.seat.States, t.seat.Actions); err != nil {
				return nil, fmt.Errorf("at tick %d of %v: %w. %s", seen[i].Tick, t, err, advice(d, &t.seat))
			}
			record[agent] = append(record[agent], fmt.Sprintf("at tick %d %s", seen[i].Tick, describe(d)))
			d.Policy.Gain, d.Policy.Offset = slices.Clone(d.Policy.Gain), slices.Clone(d.Policy.Offset) // it is shown back at Full
			if replications[agent].follow(d) {
				going = append(going, agent)
			}
		}
		who = going
	}
	return record, group.Close()
}

func advice(d *game.Decision, seat *game.Seat) string {
	switch p := &d.Policy; {
	case d.Hold < 1:
		return "Set the hold: 1 decides again at the next tick"
	case !finite(p.Gain) || !finite(p.Offset) || !finite([]float64{p.Exploration}):
		return "Look for a division by zero, and mind that at tick 0 nothing has been seen"
	case seat.States*seat.Actions > 1:
		return "Size the policy by the seat's states and actions, or refuse a seat that it cannot play"
	}
	return "Fix the policy that it returns"
}

func finite(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return v*0 != 0 })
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

func undisturbed() error { return nil }

func (a *agents) sound() error {
	for _, t := range a.trials {
		record, err := a.play(t, seeds, undisturbed)
		if err != nil {
			return err
		}
		a.record = append(a.record, record)
	}
	return nil
}

func (a *agents) again() (string, error) { return a.replay(0, undisturbed, "in a second run") }

func (a *agents) apart(disturb func() error) (string, error) {
	return a.replay(len(seeds)-1, disturb, "with other instances in its process")
}

// replay plays the seeds from first on, and compares them with the record.
func (a *agents) replay(first int, disturb func() error, where string) (string, error) {
	for i, t := range a.trials {
		record, err := a.play(t, seeds[first:], disturb)
		if err != nil {
			return "", err
		}
		for agent, decisions := range record {
			if before, now, found := firstDifference(a.record[i][first+agent], decisions); found {
				return fmt.Sprintf("an agent decided %.200s, and %s, with the same seed and observations, %.200s", before, where, now), nil
			}
		}
	}
	return "", nil
}

// firstDifference needs no lengths: two runs that agree so far end together.
func firstDifference(before, now []string) (_, _ string, found bool) {
	for i := range min(len(before), len(now)) {
		if before[i] != now[i] {
			return before[i], now[i], true
		}
	}
	return "", "", false
}
