package conformance_test

import (
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/plugins/conformance"
	"github.com/oligo-sim/oligo/plugins/internal/wire"
)

type params struct {
	Rate float64 `key:"rate" help:"a number"`
}

// globals stands for a program's global variables, which a new process has anew.
type globals struct{ calls, rate float64 }

type program func(*globals) game.Plugin

type turn struct {
	*globals
	game.Observation
	seat game.Seat
	*game.Decision
}

type agentFunc func(game.Observation) (game.Decision, error)

func (f agentFunc) Decide(o game.Observation) (game.Decision, error) { return f(o) }

// agent is sound, but for what spoil does to its decisions.
func agent(spoil func(turn)) program {
	return func(g *globals) game.Plugin {
		return game.DefineAgent("test", "An agent", params{1}, func(seat game.Seat, p params) (game.Agent, error) {
			g.rate = p.Rate
			return agentFunc(func(o game.Observation) (game.Decision, error) {
				d := game.Decision{Policy: game.Constant(slices.Repeat([]float64{p.Rate + seat.Rand.Float64()}, seat.Actions)...), Hold: 1}
				spoil(turn{g, o, seat, &d})
				return d, nil
			}), nil
		})
	}
}

func described(spoil func(*game.Plugin)) program {
	return func(g *globals) game.Plugin {
		plugin := agent(func(turn) {})(g)
		spoil(&plugin)
		return plugin
	}
}

// market is sound, but for what its two functions do to its spec and its steps.
type market struct {
	*globals
	spec func(*game.Spec)
	step func(m *market, next, actions []float64)
	last float64
}

func (m market) program(g *globals) game.Plugin {
	return game.DefineMarket("test", "A market", params{1}, func(p params) (game.Market, error) {
		own := m
		own.globals, g.rate = g, p.Rate
		return &own, nil
	})
}

func (m *market) Spec() game.Spec {
	spec := game.Spec{
		Discount: 1, Start: []float64{1}, Shocks: 1, Players: []game.Player{{Actions: 1}, {Actions: 1}},
		Metrics: []game.Metric{{Name: "ratio", Sampled: true}},
	}
	if m.spec != nil {
		m.spec(&spec)
	}
	return spec
}

func (m *market) Step(next, state, actions, shocks []float64) {
	next[0] = state[0]/2 - actions[0] + shocks[0]
	if m.step != nil {
		m.step(m, next, actions)
	}
}

func (*market) Sample(values, z []float64) { values[0] = 1 / z[4] }

func stepping(step func(m *market, next, actions []float64)) program {
	return market{step: step}.program
}

func run(p program) error {
	return conformance.Run(func() (cohort.Plugin, error) {
		return wire.NewClient(wire.NewLoopback(p(&globals{})))
	}, nil, io.Discard)
}

func TestSoundPluginsPass(t *testing.T) {
	for name, p := range map[string]program{
		"agent":          agent(func(turn) {}),
		"long holds":     agent(func(t turn) { t.Hold = 1e9 }),
		"an explosion":   agent(func(t turn) { t.Policy.Gain = slices.Repeat([]float64{-1e3}, t.seat.States*t.seat.Actions) }),
		"a choosy agent": described(only(2, 2)),
		"market":         market{}.program,
	} {
		if err := conformance.Check(p(&globals{})); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func only(states, actions int) func(*game.Plugin) {
	return func(p *game.Plugin) {
		build := p.Agent
		p.Agent = func(seat game.Seat, values map[string]any) (game.Agent, error) {
			if seat.States != states || seat.Actions != actions {
				return nil, errors.New("not my game")
			}
			return build(seat, values)
		}
	}
}

const (
	numbers = "shapes and finite numbers"
	seed    = "the same results from the same seed"
	apart   = "independence between instances"
	claims  = "true claims about itself"
)

func breaks(t *testing.T, p program, rule, says string) {
	t.Helper()
	if err := run(p); err == nil || !strings.HasPrefix(err.Error(), rule+": ") || !strings.Contains(err.Error(), says) {
		t.Errorf("got %v, want %q under the rule %q", err, says, rule)
	}
}

func TestEachRuleCatchesItsBrokenPlugin(t *testing.T) {
	for _, c := range []struct {
		rule, says string
		program    program
	}{
		{"handshake", "not a finite number", described(func(p *game.Plugin) { p.Params[0].Default = math.NaN() })},
		{"description", "summary is empty", described(func(p *game.Plugin) { p.Summary = "" })},
		{"description", "Oligo's own", described(func(p *game.Plugin) { p.Params[0].Name = "count" })},
		{"description", "cannot be written", described(func(p *game.Plugin) { p.Params[0].Name = "step size" })},
		{"description", "twice", described(func(p *game.Plugin) { p.Params = append(p.Params, p.Params[0]) })},
		{"description", "lacks its help", described(func(p *game.Plugin) { p.Params[0].Help = "" })},
		{"description", "required and has a default", described(func(p *game.Plugin) { p.Params[0].Required = true })},
		{"description", "not declared", described(func(p *game.Plugin) { p.Example = map[string]any{"other": 1} })},
		{"description", "the schedule names", described(func(p *game.Plugin) { *p = p.WithSchedule("rate", "decay") })},
		{"parameters", "no value to try", described(func(p *game.Plugin) { p.Params[0].Required, p.Params[0].Default = true, nil })},
		{"parameters", "does not accept", described(func(p *game.Plugin) { p.Example = map[string]any{"rate": "high"} })},
		{"parameters", "refuses each game", described(only(9, 9))},
		{"parameters", "does not refuse", described(func(p *game.Plugin) {
			p.Agent = func(game.Seat, map[string]any) (game.Agent, error) { return agentFunc(nil), nil }
		})},
		{"parameters", "the discount is 2", market{spec: func(s *game.Spec) { s.Discount = 2 }}.program},
		{numbers, "refuse a seat", agent(func(t turn) { t.Policy = game.Constant(1) })},
		{numbers, "division by zero", agent(func(t turn) { t.Policy.Offset[0] = t.Cost / float64(t.Tick) })},
		{numbers, "tick 1100", agent(func(t turn) { t.Hold = min(1, 1100-t.Tick) })},
		{numbers, "index out of range", agent(func(t turn) { t.Policy.Offset[0] = t.Action[0] })},
		{numbers, "zero or negative", stepping(func(_ *market, next, u []float64) { next[0] += math.Sqrt(u[0]) })},
		{numbers, "never an infinity", stepping(func(_ *market, next, _ []float64) { next[0] = 0 })},
		{claims, "marked as a share", market{spec: func(s *game.Spec) { s.Metrics[0].Share = true }}.program},
		{claims, "marked as pooled", market{spec: func(s *game.Spec) { s.Pooled = true }}.program},
		{claims, "affine description", market{spec: func(s *game.Spec) {
			s.Affine = &game.Affine{Drift: []float64{0}, Transition: []float64{0.5}, Control: []float64{1, 0}, Covariance: []float64{1}}
		}}.program},
		{seed, "the seat's generator", agent(func(t turn) { t.Policy.Offset[0] = rand.Float64() })},
		{seed, "diagnostics", agent(func(t turn) { t.Diagnostics = map[string]float64{"noise": rand.Float64()} })},
		{seed, "the shocks", stepping(func(_ *market, next, _ []float64) { next[0] += rand.NormFloat64() })},
		{apart, "global variable", agent(func(t turn) { t.calls++; t.Policy.Offset[0] = math.Sin(t.calls) })},
		{apart, "global variable", agent(func(t turn) { t.Policy.Offset[0] = t.rate })},
		{apart, "global variable", stepping(func(m *market, next, _ []float64) { next[0] += m.rate })},
		{apart, "in the state", stepping(func(m *market, next, u []float64) { next[0], m.last = next[0]+m.last, u[0] })},
	} {
		breaks(t, c.program, c.rule, c.says)
	}
}

// clipping stands for a market whose step changes the actions that it is lent, which Go's SDK makes harmless.
type clipping struct{ cohort.Market }

func (c clipping) Advance(stretches []cohort.Stretch, paths []cohort.Path) error {
	err := c.Market.Advance(stretches, paths)
	paths[0].Samples[2] = max(paths[0].Samples[2], 1)
	return err
}

type clippingPlugin struct{ cohort.Plugin }

func (c clippingPlugin) Market(params map[string]any) (cohort.Market, error) {
	market, err := c.Plugin.Market(params)
	return clipping{market}, err
}

func TestAStretchMustReportWhatWasPlayed(t *testing.T) {
	plugin := clippingPlugin{cohort.Local(market{}.program(&globals{}))}
	err := conformance.Run(func() (cohort.Plugin, error) { return plugin, nil }, nil, io.Discard)
	if err == nil || !strings.Contains(err.Error(), "must not change") {
		t.Errorf("got %v", err)
	}
}

func TestAPanicComesWithItsStack(t *testing.T) {
	err := conformance.Check(agent(func(turn) { panic("oops") })(&globals{}))
	if err == nil || !strings.Contains(err.Error(), "conformance_test.go") {
		t.Errorf("got %v", err)
	}
}
