package bellman

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
	"github.com/oligo-sim/oligo/framework/internal/oracle/quadrature"
)

const (
	// maxShocks keeps the quadrature affordable.
	maxShocks = 32
	// maxPlayers does the same for the trials, whose size grows with its square.
	maxPlayers = 50
	// batchNumbers bounds the numbers in one call of Step.
	batchNumbers = 1 << 18
	// maxNumbers limits the states, actions and shocks that one solution sends to the market.
	maxNumbers = 1_000_000_000
	// usualNumbers is about what a small game needs.
	usualNumbers = 3_000_000
)

// Game is a market to solve.
type Game struct {
	Market cohort.Market
	// Shocks is the market's, as [Probe] or quadrature.Of gives them.
	Shocks quadrature.Shocks
	// Progress, if set, hears a share that rises towards 1 as work is done.
	Progress func(share float64)
}

// Probe finds where a market's step jumps in its shocks, from a few points near its start.
func Probe(market cohort.Market) (quadrature.Shocks, error) {
	spec := market.Spec()
	if err := checkScope(spec); err != nil {
		return quadrature.Of(spec), err
	}
	var points []quadrature.Point
	for _, shift := range []float64{0, 0.31, 1.13} {
		points = append(points, quadrature.Point{
			State:   []float64{spec.Start[0] + shift*(1+math.Abs(spec.Start[0]))/16},
			Actions: slices.Repeat([]float64{shift}, len(spec.Players)),
		})
	}
	return quadrature.Probe(market, points)
}

// model is a market as the solver sees it. Once a call fails or ctx ends, every
// step gives NaN, which ends each search; the caller then finds the cause in err.
type model struct {
	Game
	ctx context.Context
	err error
	// spent counts the numbers sent to the market, up to limit.
	spent, limit int

	spec            *game.Spec
	players         int
	discount, start float64
	// team says that each player bears the sum of all the costs.
	team bool
	// varianceCost is each form's coefficient on x'², the only term in which the spread of x' counts.
	varianceCost []float64

	batch cohort.Ticks
}

func checkScope(spec *game.Spec) error {
	const scope = "the Bellman solver for markets that are not linear-quadratic needs "
	switch {
	case len(spec.Start) != 1:
		return Unsolved(fmt.Sprintf(scope+"a scalar state, and this one has %d entries", len(spec.Start)))
	case len(spec.StateList) > 0:
		return Unsolved(scope + "a continuous state, and this one's values are listed")
	case spec.Shocks > maxShocks:
		return Unsolved(fmt.Sprintf(scope+"at most %d shocks a step, and this one takes %d", maxShocks, spec.Shocks))
	case len(spec.Players) > maxPlayers:
		return Unsolved(fmt.Sprintf(scope+"at most %d players, and this one has %d", maxPlayers, len(spec.Players)))
	}
	for seat, p := range spec.Players {
		if p.Actions != 1 {
			return Unsolved(fmt.Sprintf(scope+"scalar actions, and player %d's has %d entries", seat+1, p.Actions))
		}
		if len(p.ActionList) > 0 {
			return Unsolved(fmt.Sprintf(scope+"continuous actions, and player %d's are listed", seat+1))
		}
	}
	return nil
}

func (g Game) model(ctx context.Context) (*model, error) {
	spec := g.Market.Spec()
	if err := checkScope(spec); err != nil {
		return nil, err
	}
	m := &model{Game: g, ctx: ctx, limit: maxNumbers, spec: spec, players: len(spec.Players), discount: spec.Discount, start: spec.Start[0]}
	m.varianceCost = make([]float64, m.players)
	for seat, p := range spec.Players {
		for _, t := range p.Cost {
			if min(t.I, t.J) == 2+m.players {
				m.varianceCost[seat] += t.Coefficient
			}
		}
	}
	return m, nil
}

// rule is a quadrature over the shocks, of the given size if there is just one.
func (m *model) rule(size int) quadrature.Rule {
	if m.Shocks.Count > 1 {
		size *= 4
	}
	return m.Shocks.Rule(size)
}

// play is a profile at some states. A pair is one seat at one state, numbered
// state·players + seat.
type play struct {
	*model
	rule    quadrature.Rule
	states  []float64
	actions []float64 // by pair
}

func (m *model) play(profile []game.Policy, states []float64, rule quadrature.Rule) play {
	p := play{m, rule, states, make([]float64, len(states)*m.players)}
	for pair := range p.actions {
		profile[pair%m.players].Act(p.actions[pair:pair+1], states[pair/m.players:][:1])
	}
	return p
}

// trial is a departure from a play: the pair takes another action, and shift, if
// there is one, is added to the other seats' actions.
type trial struct {
	pair   int
	action float64
	shift  []float64
}

// outcome is what follows a trial. Its slices are lent until the next.
type outcome struct {
	// tick is z with the mean of x', whose variance is beside it.
	tick     []float64
	variance float64
	// next holds x' at each point of the rule.
	next []float64
	// costs holds each seat's mean cost, in a market that computes them.
	costs []float64
}

// cost is the mean cost that a seat bears.
func (m *model) cost(seat int, o *outcome) (sum float64) {
	if !m.team {
		return m.ownCost(seat, o)
	}
	for member := range m.players {
		sum += m.ownCost(member, o)
	}
	return sum
}

func (m *model) ownCost(seat int, o *outcome) float64 {
	if m.spec.OwnCosts {
		return o.costs[seat]
	}
	return m.spec.Players[seat].Cost.At(o.tick) + m.varianceCost[seat]*o.variance
}

// trialsOf lists the trials in which one seat takes its entries of actions, a trial a state.
func (p *play) trialsOf(seat int, actions []float64) []trial {
	trials := make([]trial, len(p.states))
	for i := range trials {
		trials[i] = trial{pair: i*p.players + seat, action: actions[i*p.players+seat]}
	}
	return trials
}

// run steps the market for every trial and every point of the rule, in as few
// calls as memory allows, and visits the outcomes in order.
func (p *play) run(trials []trial, visit func(k int, o *outcome)) {
	points := len(p.rule.Weights)
	done := 0
	o := outcome{tick: make([]float64, p.players+3), costs: make([]float64, p.players)}
	o.tick[game.One] = 1
	perTrial := points * (2 + p.players + p.Shocks.Count)
	for part := range slices.Chunk(trials, max(1, batchNumbers/perTrial)) {
		p.step(part)
		for k := range part {
			p.sumUp(&o, k*points)
			visit(done+k, &o)
		}
		done += len(part)
	}
}

// sumUp averages one trial's rows of the batch, from the first on.
func (p *play) sumUp(o *outcome, first int) {
	weights := p.rule.Weights
	o.next = p.batch.Next[first:][:len(weights)]
	mean := numeric.Dot(weights, o.next)
	o.variance = 0
	for q, x := range o.next {
		o.variance += weights[q] * (x - mean) * (x - mean)
	}
	o.tick[1] = p.batch.States[first]
	copy(o.tick[2:2+p.players], p.batch.Actions[first*p.players:])
	o.tick[2+p.players] = mean
	if p.spec.OwnCosts {
		clear(o.costs)
		for q, weight := range weights {
			numeric.AddScaled(o.costs, weight, p.batch.Costs[(first+q)*p.players:][:p.players])
		}
	}
}

func (p *play) step(trials []trial) {
	b := &p.batch
	points := len(p.rule.Weights)
	rows := len(trials) * points
	numeric.Resize(&b.States, rows)
	numeric.Resize(&b.Actions, rows*p.players)
	numeric.Resize(&b.Shocks, rows*p.Shocks.Count)
	for k, t := range trials {
		state := t.pair / p.players
		actions := b.Actions[k*points*p.players:][:points*p.players]
		copy(actions, p.actions[state*p.players:][:p.players])
		for j, shift := range t.shift {
			actions[j] += shift
		}
		actions[t.pair%p.players] = t.action
		// The same actions serve every point, and doubling fills them in with few copies.
		for filled := p.players; filled < len(actions); filled *= 2 {
			copy(actions[filled:], actions[:filled])
		}
		for q := range points {
			b.States[k*points+q] = p.states[state]
		}
		copy(b.Shocks[k*len(p.rule.Points):], p.rule.Points)
	}
	p.call(b)
}

// call steps a batch. It fills in the costs only where the market computes them.
func (m *model) call(b *cohort.Ticks) {
	numeric.Resize(&b.Next, len(b.States))
	if m.err == nil {
		m.err = m.charge(len(b.States) + len(b.Actions) + len(b.Shocks))
	}
	switch {
	case m.err != nil:
	case m.spec.OwnCosts:
		m.err = cohort.Play(m.Market, b)
	default:
		m.err = m.Market.Step(b.Next, b.States, b.Actions, b.Shocks)
	}
	if m.err != nil {
		b.Next = slices.Repeat([]float64{math.NaN()}, len(b.States))
		b.Costs = slices.Repeat([]float64{math.NaN()}, len(b.Actions))
	}
}

// charge counts work, and says why the search must end, if it must.
func (m *model) charge(numbers int) error {
	m.spent += numbers
	if m.spent > m.limit {
		return Unsolved("the search reached its limit on work")
	}
	if m.Progress != nil {
		m.Progress(float64(m.spent) / float64(m.spent+usualNumbers))
	}
	return m.ctx.Err()
}
