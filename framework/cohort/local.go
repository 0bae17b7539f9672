package cohort

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/engine/stretch"
)

// Local runs a plugin in this process. A plugin's own process serves the same
// value, which is why the transport cannot change a result.
func Local(plugin game.Plugin) Plugin { return local{plugin} }

// IsLocal says whether a plugin is one that Local made, whose calls cost next to nothing.
func IsLocal(plugin Plugin) bool {
	_, ok := plugin.(local)
	return ok
}

// Panic is a panic in a plugin's code, caught.
type Panic struct {
	Value any
	Stack []byte
}

// Error gives the panic's value, without the stack.
func (p *Panic) Error() string { return fmt.Sprint("panic: ", p.Value) }

func catch(err *error) {
	if value := recover(); value != nil {
		*err = &Panic{value, debug.Stack()}
	}
}

func refusal(err error) error {
	if r, ok := errors.AsType[*game.Refusal](err); ok {
		return r
	}
	return &game.Refusal{Reason: err.Error()}
}

type local struct{ plugin game.Plugin }

func (l local) Describe() game.Description { return l.plugin.Description }

func (local) Close() error { return nil }

func (l local) Agents(seat game.Seat, params map[string]any, seeds []uint64) (_ Agents, err error) {
	defer catch(&err)
	if l.plugin.Agent == nil {
		return nil, game.Refuse("plugin", "%s is a market, not an agent", l.plugin.Name)
	}
	agents, direct := make([]game.Agent, len(seeds)), inPlaceAgents{}
	generators := make([]rand.PCG, len(seeds)) // together, so that none shares a cache line with another worker's
	for i, seed := range seeds {
		generators[i].Seed(seed, seed)
		seat.Rand = rand.New(&generators[i])
		if agents[i], err = l.plugin.Agent(seat, params); err != nil {
			return nil, refusal(err)
		}
		if agent, ok := agents[i].(inPlaceAgent); ok {
			direct = append(direct, agent)
		}
	}
	if len(direct) == len(agents) {
		return direct, nil
	}
	return &localAgents{agents: agents}, nil
}

// inPlaceAgent is a built-in that spares the copies of Decide's argument and result,
// which are a fifth of a tick of q-learning. It leaves the observation as it is, sets
// the whole decision, and answers in memory of its own.
type inPlaceAgent interface {
	DecideInPlace(*game.Observation, *game.Decision)
}

type inPlaceAgents []inPlaceAgent

func (agents inPlaceAgents) Decide(who []int, seen []game.Observation, out []game.Decision) (err error) {
	defer catch(&err)
	for i, agent := range who {
		agents[agent].DecideInPlace(&seen[i], &out[i])
	}
	return nil
}

func (inPlaceAgents) Close() error { return nil }

type localAgents struct {
	agents []game.Agent
	// numbers holds the last answers' gains and offsets, up to used.
	numbers []float64
	used    int
}

func (l *localAgents) Decide(who []int, seen []game.Observation, out []game.Decision) (err error) {
	defer catch(&err)
	l.used = 0
	for i, agent := range who {
		d, err := l.agents[agent].Decide(seen[i])
		if err != nil {
			return errors.New(err.Error()) // a refusal at this point is a failure, not bad input
		}
		o := &out[i]
		o.Policy.Gain, o.Policy.Offset = l.keep(d.Policy.Gain), l.keep(d.Policy.Offset) // the next agent may answer in the same memory
		o.Policy.Exploration, o.Policy.Curve, o.Hold, o.Diagnostics = d.Policy.Exploration, d.Policy.Curve, d.Hold, d.Diagnostics
	}
	return nil
}

func (l *localAgents) keep(values []float64) []float64 {
	if l.used += len(values); l.used > len(l.numbers) {
		l.numbers = make([]float64, 2*l.used) // the answers so far keep the old memory
	}
	kept := l.numbers[l.used-len(values) : l.used]
	for i, v := range values { //nolint:staticcheck // copy is a call, which costs more than one or two numbers do
		kept[i] = v
	}
	return kept
}

func (*localAgents) Close() error { return nil }

func (l local) Market(params map[string]any) (_ Market, err error) {
	defer catch(&err)
	if l.plugin.Market == nil {
		return nil, game.Refuse("plugin", "%s is an agent, not a market", l.plugin.Name)
	}
	market, err := l.plugin.Market(params)
	if err != nil {
		return nil, refusal(err)
	}
	m := &localMarket{market: market, spec: market.Spec()}
	if err := m.spec.Check(); err != nil {
		return nil, refusal(err)
	}
	m.sampler, _ = market.(game.Sampler)
	if m.sampler == nil && slices.ContainsFunc(m.spec.Metrics, func(m game.Metric) bool { return m.Sampled }) {
		return nil, game.Refuse("", "the market has a sampled metric but no Sample method; add one")
	}
	return m, nil
}

type localMarket struct {
	market  game.Market
	sampler game.Sampler
	spec    game.Spec
	runner  *stretch.Runner
}

func (m *localMarket) Spec() *game.Spec { return &m.spec }

func (*localMarket) Close() error { return nil }

func (m *localMarket) Step(next, states, actions, shocks []float64) (err error) {
	defer catch(&err)
	n, d := len(m.spec.Start), m.spec.Layout().Actions()
	for i := range len(states) / n {
		m.market.Step(row(next, i, n), row(states, i, n), row(actions, i, d), row(shocks, i, m.spec.Shocks))
	}
	return nil
}

func (m *localMarket) Sample(values, ticks []float64) (err error) {
	defer catch(&err)
	size := m.spec.Layout().Size()
	rows := len(ticks) / size
	if len(values) == 0 {
		return nil
	}
	for i := range rows {
		m.sampler.Sample(row(values, i, len(values)/rows), row(ticks, i, size))
	}
	return nil
}

func (m *localMarket) Advance(stretches []Stretch, paths []Path) (err error) {
	defer catch(&err)
	if m.runner == nil {
		m.runner = stretch.ForMarket(m.market, &m.spec)
	}
	for i := range stretches {
		if err := m.runner.Run(&stretches[i], &paths[i]); err != nil {
			return err
		}
	}
	return nil
}

func row(matrix []float64, i, width int) []float64 {
	return matrix[i*width : (i+1)*width : (i+1)*width]
}
