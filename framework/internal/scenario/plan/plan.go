// Package plan checks a scenario against its plugins and solves its markets, so
// that bad input is found before anything runs.
package plan

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/oracle"
	"github.com/oligo-sim/oligo/framework/internal/scenario"
)

// Invalid marks an error in the scenario, as opposed to a plugin that broke down.
type Invalid struct{ Err error }

func (e Invalid) Error() string { return e.Err.Error() }

func (e Invalid) Unwrap() error { return e.Err }

// Planner makes plans with one goroutine a pool.
type Planner struct {
	Pools []*Pool
	// Progress hears what share of the planning is done, from any goroutine.
	Progress func(float64)

	oracles sync.Map // from a market's digest to its *solved
}

type solved struct {
	once   sync.Once
	oracle *oracle.Oracle
	err    error
}

// Plan is a scenario that is known to be fit to run.
type Plan struct {
	*scenario.Scenario
	Variants []*Variant
}

// Variant is a variant with its plugins found and its market solved.
type Variant struct {
	*scenario.Variant
	Market   Participant
	Seats    []Participant
	Oracle   *oracle.Oracle
	Solution oracle.Solution
	// Outline is the market's Spec without its costs and dynamics, which can be large.
	Outline *game.Spec
	// ShortestHold is the shortest of the first holds in a trial, or 0 if not tried.
	ShortestHold int64
	// Remote says that some plugin runs in another process.
	Remote bool
	// Slow names a built-in that acts every tick of a long run from another process, if any does.
	Slow    string
	Notices []string
}

// Participant is a market or a seat.
type Participant struct {
	*scenario.Entry
	Source cohort.Source
	remote bool
	files  []string
}

// Program identifies the participant's code, whatever its parameters.
func (p Participant) Program() string {
	return fmt.Sprintf("%q %q", p.Source.Builtin, p.Source.Command)
}

// Participants lists the market and the seats.
func (v *Variant) Participants() []Participant { return append([]Participant{v.Market}, v.Seats...) }

// Sampled says whether any use is made of sampled ticks.
func (v *Variant) Sampled() bool {
	return v.Twin() != nil || slices.ContainsFunc(v.Outline.Metrics, func(m game.Metric) bool { return m.Sampled })
}

// Twin is the profile to play beside the agents: the first equilibrium, in a
// market that is not affine.
func (v *Variant) Twin() []game.Policy {
	if v.Oracle.RunUp == 0 || len(v.Oracle.Equilibria) == 0 {
		return nil
	}
	return v.Oracle.Equilibria[0].Policies
}

// Seat is what seat m is told of the game.
func (v *Variant) Seat(spec *game.Spec, m int) game.Seat {
	seat := spec.Seat(m, v.Seats[m].Information)
	if seat.Information == game.Full {
		for _, e := range v.Oracle.Equilibria {
			seat.Equilibria = append(seat.Equilibria, e.Policies)
		}
	}
	return seat
}

// Plan checks and solves every variant. Unless the plan is to be run, a
// variant needs no agents and no length.
func (p *Planner) Plan(ctx context.Context, s *scenario.Scenario, toRun bool) (*Plan, error) {
	plan := &Plan{Scenario: s, Variants: make([]*Variant, len(s.Variants))}
	errs := make([]error, len(s.Variants))
	var taken, done atomic.Int64
	var group sync.WaitGroup
	for _, pool := range p.Pools {
		group.Go(func() {
			for i := int(taken.Add(1)) - 1; i < len(errs); i = int(taken.Add(1)) - 1 {
				c := check{Planner: p, pool: pool, toRun: toRun, Variant: &Variant{Variant: s.Variants[i]}}
				c.progress = func(share float64) { p.Progress((float64(done.Load()) + share) / float64(len(errs))) }
				plan.Variants[i] = c.Variant
				errs[i] = c.all(ctx)
				if errs[i] != nil {
					taken.Store(int64(len(errs)))
				}
				done.Add(1)
				c.progress(0)
			}
		})
	}
	group.Wait()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	// Variants are taken in order, so the first error does not depend on timing.
	first := slices.IndexFunc(errs, func(err error) bool { return err != nil })
	switch {
	case first < 0:
		return plan, nil
	case len(errs) > 1:
		return nil, fmt.Errorf("%w (in the variant %s)", errs[first], s.Variants[first].Name)
	}
	return nil, errs[first]
}

// Warnings lists, once each, the notices of all variants and what theory warns of.
func (p *Plan) Warnings() []string {
	var list []string
	variants := map[string][]string{}
	for _, v := range p.Variants {
		for _, warning := range slices.Concat(v.Notices, v.Solution.Warnings) {
			if names := variants[warning]; len(names) == 0 {
				list = append(list, warning)
				variants[warning] = []string{v.Name}
			} else if names[len(names)-1] != v.Name {
				variants[warning] = append(names, v.Name)
			}
		}
	}
	for i, warning := range list {
		switch names := variants[warning]; {
		case len(names) == len(p.Variants):
		case len(names) == 1:
			list[i] = names[0] + ": " + warning
		default:
			list[i] = fmt.Sprintf("%s and %d more: %s", names[0], len(names)-1, warning)
		}
	}
	return list
}

// Solutions lists each variant's solution.
func (p *Plan) Solutions() []oracle.Solution {
	solutions := make([]oracle.Solution, len(p.Variants))
	for i, v := range p.Variants {
		solutions[i] = v.Solution
	}
	return solutions
}

// SeatRefused is the cause of an Invalid where an agent will not play its seat.
type SeatRefused struct {
	error
	Reason string
}

// invalid marks an error, if there is one.
func invalid(err error) error {
	if err == nil {
		return nil
	}
	return Invalid{err}
}

// blame words an error from a participant's plugin.
func blame(participant Participant, err error) error {
	if located := participant.Locate(err); located != nil {
		return Invalid{located}
	}
	if err == nil || errors.Is(err, context.Canceled) {
		return err
	}
	return fmt.Errorf("%s failed: %w", participant.Name, err)
}
