package bellman

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

const (
	// maxShocks keeps the quadrature affordable.
	maxShocks = 32
	// maxPlayers does the same for the trials, whose size grows with its square.
	maxPlayers = 50
	// batchNumbers bounds the numbers in one call of Step.
	batchNumbers = 1 << 18
)

// model is a market as the solver sees it. Once a call fails or ctx ends, every
// step gives NaN, which ends each search; the caller then finds the cause in err.
type model struct {
	ctx    context.Context
	market cohort.Market
	err    error

	players, shocks int
	discount, start float64
	costs           []game.Form
	// varianceCost is each cost's coefficient on x'², the only term in which the spread of x' counts.
	varianceCost []float64

	batch struct{ next, states, actions, shocks []float64 }
}

func newModel(ctx context.Context, market cohort.Market) (*model, error) {
	spec := market.Spec()
	const scope = "the Bellman solver for markets that are not affine needs "
	if n := len(spec.Start); n != 1 {
		return nil, Unsolved(fmt.Sprintf(scope+"a scalar state, and this one has %d entries", n))
	}
	if spec.Shocks > maxShocks {
		return nil, Unsolved(fmt.Sprintf(scope+"at most %d shocks a step, and this one takes %d", maxShocks, spec.Shocks))
	}
	if n := len(spec.Players); n > maxPlayers {
		return nil, Unsolved(fmt.Sprintf(scope+"at most %d players, and this one has %d", maxPlayers, n))
	}
	m := &model{ctx: ctx, market: market, players: len(spec.Players), shocks: spec.Shocks, discount: spec.Discount, start: spec.Start[0]}
	for seat, p := range spec.Players {
		if p.Actions != 1 {
			return nil, Unsolved(fmt.Sprintf(scope+"scalar actions, and player %d's has %d entries", seat+1, p.Actions))
		}
		risk := 0.0
		for _, t := range p.Cost {
			if min(t.I, t.J) == 2+m.players {
				risk += t.Coefficient
			}
		}
		m.costs = append(m.costs, p.Cost)
		m.varianceCost = append(m.varianceCost, risk)
	}
	return m, nil
}

// rule is a quadrature over the shocks, of the given size if there is just one.
func (m *model) rule(size int) Rule {
	if m.shocks > 1 {
		size *= 4
	}
	return NewRule(m.shocks, size)
}

// play is a profile at some states. A pair is one seat at one state, numbered
// state·players + seat.
type play struct {
	*model
	rule    Rule
	states  []float64
	actions []float64 // by pair
}

func (m *model) play(profile []game.Policy, states []float64, rule Rule) play {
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
}

func (m *model) cost(seat int, o *outcome) float64 {
	return m.costs[seat].At(o.tick) + m.varianceCost[seat]*o.variance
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
	o := outcome{tick: make([]float64, p.players+3)}
	o.tick[game.One] = 1
	perTrial := points * (2 + p.players + p.shocks)
	for part := range slices.Chunk(trials, max(1, batchNumbers/perTrial)) {
		p.step(part)
		for k := range part {
			o.next = p.batch.next[k*points:][:points]
			o.variance = 0
			mean := 0.0
			for q, x := range o.next {
				mean += p.rule.Weights[q] * x
			}
			for q, x := range o.next {
				o.variance += p.rule.Weights[q] * (x - mean) * (x - mean)
			}
			o.tick[1] = p.batch.states[k*points]
			o.tick[2+p.players] = mean
			copy(o.tick[2:2+p.players], p.batch.actions[k*points*p.players:])
			visit(done+k, &o)
		}
		done += len(part)
	}
}

func (p *play) step(trials []trial) {
	b := &p.batch
	points := len(p.rule.Weights)
	rows := len(trials) * points
	numeric.Resize(&b.next, rows)
	numeric.Resize(&b.states, rows)
	numeric.Resize(&b.actions, rows*p.players)
	numeric.Resize(&b.shocks, rows*p.shocks)
	for k, t := range trials {
		state := t.pair / p.players
		actions := b.actions[k*points*p.players:][:points*p.players]
		copy(actions, p.actions[state*p.players:][:p.players])
		for j, shift := range t.shift {
			actions[j] += shift
		}
		actions[t.pair%p.players] = t.action
		for filled := p.players; filled < len(actions); filled *= 2 {
			copy(actions[filled:], actions[:filled])
		}
		for q := range points {
			b.states[k*points+q] = p.states[state]
		}
		copy(b.shocks[k*len(p.rule.Points):], p.rule.Points)
	}
	p.call(b.next, b.states, b.actions, b.shocks)
}

func (m *model) call(next, states, actions, shocks []float64) {
	if m.err == nil {
		m.err = m.ctx.Err()
	}
	if m.err == nil {
		m.err = m.market.Step(next, states, actions, shocks)
	}
	if m.err != nil {
		for i := range next {
			next[i] = math.NaN()
		}
	}
}
