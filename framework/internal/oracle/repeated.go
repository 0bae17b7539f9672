package oracle

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/engine"
	"github.com/oligo-sim/oligo/framework/internal/engine/table"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
	"github.com/oligo-sim/oligo/framework/internal/oracle/finite"
)

// maxStageEquilibria limits the list, in a game with many ties.
const maxStageEquilibria = 1024

// repeatedSolver serves games whose costs depend on the actions alone. Its equilibria
// play one of the stage game's for ever, so a deviation costs only its own tick.
type repeatedSolver struct {
	noSolver
	*stageGame
	table *table.Table
}

func (s *repeatedSolver) solve(ctx context.Context, o *Oracle, market cohort.Market, opts Options) (err error) {
	s.table = opts.Table
	o.Solution.Repeated = true
	if s.stageGame, err = newStageGame(market, someJoint(o.spec)); err != nil {
		return err
	}
	declared := *cmp.Or(o.spec.Benchmarks, &game.Benchmarks{})
	if declared.Cartel == nil && s.table != nil {
		declared.Cartel = jointAction(s.table, finite.StageCartel(s.table))
	}
	if declared.Nash != nil {
		if o.Solution.Nash, _, err = s.describe(market, declared.Nash); err != nil {
			return err
		}
	}
	if declared.Cartel != nil {
		if o.Solution.Cartel, _, err = s.describe(market, declared.Cartel); err != nil {
			return err
		}
	}
	var equilibria game.List
	if equilibria, o.Solution.Search, err = s.equilibria(ctx, market, declared.Nash); err != nil {
		return err
	}
	if declared.Nash != nil {
		slices.SortStableFunc(equilibria, func(a, b []float64) int {
			return cmp.Compare(floats.Distance(a, declared.Nash, 2), floats.Distance(b, declared.Nash, 2))
		})
	}
	if len(equilibria) > maxStageEquilibria {
		o.Solution.Search += fmt.Sprintf(" Only the first %d of %d are listed.", maxStageEquilibria, len(equilibria))
		equilibria = equilibria[:maxStageEquilibria]
	}
	for _, joint := range equilibria {
		if err := s.add(o, market, joint); err != nil {
			return err
		}
	}
	return nil
}

// equilibria finds the stage game's among the actions that can be played, and says how.
func (s *repeatedSolver) equilibria(ctx context.Context, market cohort.Market, nash []float64) (game.List, string, error) {
	const others = " The repeated game may have others, which mix actions or react to the past."
	const mixed = " A finite game may have only equilibria that mix actions, and those are not sought."
	unlisted := func(p game.Player) bool { return len(p.ActionList) == 0 }
	var found game.List
	switch {
	case s.table != nil:
		for _, joint := range finite.StageEquilibria(s.table) {
			found = append(found, jointAction(s.table, joint))
		}
		if found == nil {
			return nil, "No equilibrium was found: at every choice of listed actions some player gains by deviating." + mixed, nil
		}
		return found, "These are all the stage game's equilibria in listed actions." + others, nil
	case !slices.ContainsFunc(s.spec.Players, unlisted):
		found, err := s.searchLists(ctx, market, nash)
		if found == nil {
			return nil, "No equilibrium was found: the players' best responses among their listed actions never met." + mixed, err
		}
		return found, "The market is not tabulated, so these are the stage game's equilibria that best responses reached." + others, err
	case nash == nil:
		return nil, "No equilibrium is known: the market declares no Nash benchmark, and its actions are not all listed.", nil
	case !s.playable(nash):
		return nil, "No equilibrium is known: the market's Nash benchmark is off a player's list, and the actions are not all listed.", nil
	}
	return game.List{nash}, "This is the stage game's equilibrium that the market declares, and no deviation that was tried gains on it." + others, nil
}

// searchLists follows best responses from the first actions, the last, and those nearest to nash.
func (s *repeatedSolver) searchLists(ctx context.Context, market cohort.Market, nash []float64) (found game.List, err error) {
	starts := make(game.List, 2)
	for _, p := range s.spec.Players {
		starts[0] = append(starts[0], p.ActionList[0]...)
		starts[1] = append(starts[1], p.ActionList[len(p.ActionList)-1]...)
	}
	if nash != nil {
		starts = append(starts, s.nearestPlayable(nash))
	}
	const maxRounds = 100
	for _, joint := range starts {
		changed := true
		for round := 0; changed && round < maxRounds; round++ {
			changed, err = s.takeTurns(market, joint)
			if err := cmp.Or(err, ctx.Err()); err != nil {
				return nil, err
			}
		}
		if !changed && !onList(found, joint) {
			found = append(found, joint)
		}
	}
	return found, nil
}

// takeTurns moves each seat to its best listed action, and says whether any moved.
func (s *repeatedSolver) takeTurns(market cohort.Market, joint []float64) (changed bool, err error) {
	for seat, p := range s.spec.Players {
		costs, err := s.ownCosts(market, joint, seat, p.ActionList)
		if err != nil {
			return false, err
		}
		own := s.own(joint, seat)
		cost := costs[p.ActionList.Nearest(own)]
		if best := floats.MinIdx(costs); !numeric.Finite(cost) || finite.Exceeds(cost, costs[best]) {
			copy(own, p.ActionList[best])
			changed = true
		}
	}
	return changed, nil
}

func jointAction(t *table.Table, joint int) (actions []float64) {
	for seat, p := range t.Spec.Players {
		actions = append(actions, p.ActionList[t.Action(joint, seat)]...)
	}
	return actions
}

func (s *repeatedSolver) add(o *Oracle, market cohort.Market, joint []float64) error {
	profile, law, err := s.describe(market, joint)
	if err != nil {
		return err
	}
	loss := &stageLoss{repeatedSolver: s, joint: joint, listed: make([][]float64, len(s.spec.Players))}
	for seat, p := range s.spec.Players {
		if len(p.ActionList) > 0 {
			if loss.listed[seat], err = loss.of(market, seat, p.ActionList); err != nil {
				return err
			}
		}
	}
	o.add(Equilibrium{Policies: s.constants(joint), loss: loss.mean}, *profile, law)
	return nil
}

// stageLoss is the loss at one of the stage game's equilibria.
type stageLoss struct {
	*repeatedSolver
	joint []float64
	// listed holds the loss of each action, for the seats whose actions are listed.
	listed [][]float64
}

// of gives a seat's loss for each of some actions.
func (l *stageLoss) of(market cohort.Market, seat int, actions game.List) ([]float64, error) {
	costs, err := l.ownCosts(market, l.joint, seat, slices.Concat(game.List{l.own(l.joint, seat)}, actions))
	if err != nil {
		return nil, err
	}
	losses := costs[1:]
	for k, cost := range losses {
		losses[k] = max(cost-costs[0], 0)
	}
	return losses, nil
}

func (l *stageLoss) mean(market cohort.Market, window *engine.Window) ([]float64, error) {
	if t := l.table; t != nil {
		return meanOverVisits(t, window.Visits, func(seat, cell int) float64 { return l.listed[seat][t.Action(cell, seat)] }), nil
	}
	if len(window.Samples) == 0 {
		return nil, nil
	}
	means := make([]float64, len(l.listed))
	for seat := range means {
		losses, err := l.sampled(market, seat, window.Samples)
		if err != nil {
			return nil, err
		}
		means[seat] = stat.Mean(losses, nil)
	}
	return means, nil
}

// sampled gives a seat's loss at each of some ticks.
func (l *stageLoss) sampled(market cohort.Market, seat int, ticks []float64) (losses []float64, err error) {
	var actions game.List
	for z := range slices.Chunk(ticks, l.layout.Size()) {
		actions = append(actions, l.own(z[l.layout.Action(0, 0):], seat))
	}
	if l.listed[seat] == nil {
		return l.of(market, seat, actions)
	}
	for _, action := range actions {
		losses = append(losses, l.listed[seat][l.spec.Players[seat].ActionList.Nearest(action)])
	}
	return losses, nil
}

func (*repeatedSolver) longRunCosts(_ *Oracle, market cohort.Market, profile []game.Strategy, state []float64) ([]float64, error) {
	return simulate(market, profile, state)
}
