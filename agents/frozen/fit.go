package frozen

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/oligo-sim/oligo/framework/game"
)

// strategy is one replication's, in the form in which a seat plays it. One field is set.
type strategy struct {
	policy *game.Policy
	// choices has an action's number for each state of a finite market.
	choices []int32
	table   game.Strategy
}

// fitter checks an archive's entries against a seat.
type fitter struct {
	*archive
	seat        game.Seat
	interpolate bool
	// stateNumbers and actionNumbers find the archive's points on the seat's lists.
	stateNumbers, actionNumbers *matcher
}

// fit returns an owner's strategy in each replication. They must be numbered from
// 1 without gaps, or else be a single one, so that none is played in another's place.
func (a *archive) fit(who owner, seat game.Seat, interpolate bool) ([]strategy, error) {
	f := fitter{a, seat, interpolate, newMatcher(seat.StateList, a.states.list), newMatcher(seat.ActionList, a.actions.list)}
	entries := a.entries[who]
	if len(entries) == 1 {
		for _, only := range entries {
			entries = map[int]*entry{1: only}
		}
	}
	strategies := make([]strategy, len(entries))
	for i := range strategies {
		e, ok := entries[i+1]
		if !ok {
			return nil, fmt.Errorf("seat %d has %d replications, but none is number %d; number them from 1 without gaps", who.seat, len(entries), i+1)
		}
		var err error
		if strategies[i], err = f.fit(e); err != nil {
			return nil, err
		}
	}
	return strategies, nil
}

func (f *fitter) fit(e *entry) (strategy, error) {
	if e.rows == nil {
		return f.fitPolicy(e)
	}
	for _, r := range e.rows {
		state, action := f.states.list[r.state], f.actions.list[r.action]
		if len(state) != f.seat.States || len(action) != f.seat.Actions {
			return strategy{}, errorAt(int(r.line), "the row has %d numbers for a state and %d for an action, and this seat needs %d and %d; "+
				"fill it in, or play it in a market of its own sizes", len(state), len(action), f.seat.States, f.seat.Actions)
		}
	}
	if f.seat.Finite() {
		return f.fitChoices(e)
	}
	return f.fitTable(e)
}

func (f *fitter) fitPolicy(e *entry) (strategy, error) {
	if len(e.policy.Offset) == 0 {
		return strategy{}, errorAt(e.line, "the last policy is not affine, so it has no numbers here; give a strategies.csv")
	}
	if e.update > 0 && len(e.policy.Gain) == 0 {
		return strategy{}, errorAt(e.line, "the row has no gains, as it holds an agent's last action and not its strategy; "+
			"give the results folder or its strategies.csv or, to play that action for ever, write gains of 0")
	}
	if err := e.policy.Check(f.seat.States, f.seat.Actions); err != nil {
		return strategy{}, errorAt(e.line, "the policy does not fit this seat: %v", err)
	}
	return strategy{policy: &e.policy}, nil
}

// fitChoices needs a listed action for every listed state.
func (f *fitter) fitChoices(e *entry) (strategy, error) {
	choices := slices.Repeat([]int32{-1}, len(f.seat.StateList))
	for _, r := range e.rows {
		state, action := f.stateNumbers.number(r.state), f.actionNumbers.number(r.action)
		switch {
		case state < 0:
			return strategy{}, unlisted(r, "state", f.states.list[r.state], f.seat.StateList)
		case action < 0:
			return strategy{}, unlisted(r, "action", f.actions.list[r.action], f.seat.ActionList)
		case choices[state] >= 0 && choices[state] != action:
			return strategy{}, conflict(r, f.states.list[r.state])
		}
		choices[state] = action
	}
	if missing := slices.Index(choices, -1); missing >= 0 {
		return strategy{}, errorAt(e.line, "the strategy that starts here has no row for the state %v; give one for each of the market's %d states",
			f.seat.StateList[missing], len(choices))
	}
	return strategy{choices: choices}, nil
}

func unlisted(r row, kind string, point []float64, list game.List) error {
	return errorAt(int(r.line), "the %s %v is not on the market's list, whose nearest is %v; fix the row, or play it on the grid on which it was learnt",
		kind, point, list[list.Nearest(point)])
}

func conflict(r row, state []float64) error {
	return errorAt(int(r.line), "the state %v has another action in an earlier row of the same variant, replication and agent; keep one", state)
}

func (f *fitter) fitTable(e *entry) (strategy, error) {
	rows := slices.Clone(e.rows)
	slices.SortStableFunc(rows, func(a, b row) int { return slices.Compare(f.states.list[a.state], f.states.list[b.state]) })
	var table game.Strategy
	for _, r := range rows {
		state, action := f.states.list[r.state], f.actions.list[r.action]
		switch last := len(table.States) - 1; {
		case last < 0 || !slices.Equal(table.States[last], state):
			table.States = append(table.States, state)
			table.Actions = append(table.Actions, action)
		case !slices.Equal(table.Actions[last], action):
			return strategy{}, conflict(r, state)
		}
	}
	if f.interpolate && len(table.States) > 1 {
		curve := &game.Curve{State: slices.Concat(table.States...), Action: slices.Concat(table.Actions...)}
		return strategy{policy: &game.Policy{Curve: curve}}, nil
	}
	return strategy{table: table}, nil
}

// matcher finds stored points on a market's list, though a spreadsheet may have rounded them.
type matcher struct {
	points game.List
	// axes holds the distinct values of each of the list's coordinates, in order.
	axes     [][]float64
	listed   map[string]int32
	numbered map[int32]int32
}

func newMatcher(list, points game.List) *matcher {
	m := &matcher{points: points, listed: map[string]int32{}, numbered: map[int32]int32{}}
	if len(list) == 0 {
		return m
	}
	m.axes = make([][]float64, len(list[0]))
	for i := range m.axes {
		for _, entry := range list {
			m.axes[i] = append(m.axes[i], entry[i])
		}
		slices.Sort(m.axes[i])
		m.axes[i] = slices.Compact(m.axes[i])
	}
	for number, entry := range list {
		m.listed[m.place(entry)] = int32(number)
	}
	return m
}

// number is the number on the list of a stored point, or −1.
func (m *matcher) number(point int32) int32 {
	number, ok := m.numbered[point]
	if !ok {
		if number, ok = m.listed[m.place(m.points[point])]; !ok {
			number = -1
		}
		m.numbered[point] = number
	}
	return number
}

// place words the position of each coordinate on its axis.
func (m *matcher) place(point []float64) string {
	positions := make([]int, len(point))
	for i, x := range point {
		positions[i] = roundedFrom(m.axes[i], x)
	}
	return fmt.Sprint(positions)
}

// roundedFrom is the position of the value that x stands for, or −1. That value
// must round to x at the digits that x has, and be much nearer than any other.
func roundedFrom(axis []float64, x float64) int {
	nearest, _ := slices.BinarySearch(axis, x)
	if nearest == len(axis) || nearest > 0 && x-axis[nearest-1] < axis[nearest]-x {
		nearest--
	}
	gap := math.Abs(axis[nearest] - x)
	for _, neighbour := range []int{nearest - 1, nearest + 1} {
		if neighbour >= 0 && neighbour < len(axis) && gap > math.Abs(axis[neighbour]-axis[nearest])/4 {
			return -1
		}
	}
	if gap > max(lastPlace(x), 1e-6*math.Abs(x), 1e-12) {
		return -1
	}
	return nearest
}

// lastPlace is the value of the last decimal place that x needs: 0.01 for 1.47.
func lastPlace(x float64) float64 {
	_, decimals, _ := strings.Cut(strconv.FormatFloat(x, 'f', -1, 64), ".")
	return math.Pow10(-len(decimals))
}
