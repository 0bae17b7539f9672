package plan

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"slices"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/engine"
	"github.com/oligo-sim/oligo/framework/internal/oracle"
	"github.com/oligo-sim/oligo/framework/internal/scenario"
	"github.com/oligo-sim/oligo/framework/internal/scenario/params"
)

// check plans one variant.
type check struct {
	*Planner
	*Variant
	pool     *Pool
	toRun    bool
	progress func(float64)
}

func (c *check) all(ctx context.Context) (err error) {
	if c.Market, err = c.fit(ctx, c.Variant.Variant.Market); err != nil {
		return err
	}
	spec, err := c.withMarket(ctx, cohort.CheckMarket)
	if err != nil {
		return err
	}
	c.Outline = outline(spec)
	if c.toRun || c.HasAgents() {
		if err := c.seat(ctx, spec); err != nil {
			return err
		}
	}
	// Solving can take a while, so first try the seats that need no solution.
	holds := make([]int64, len(c.Seats))
	if err := c.try(ctx, spec, holds, false); err != nil {
		return err
	}
	if err := c.solve(ctx, spec); err != nil || !c.toRun {
		return err
	}
	if err := c.try(ctx, spec, holds, true); err != nil {
		return err
	}
	return invalid(c.checkHolds(holds))
}

// fit starts an entry's plugin and checks the entry against its description.
func (c *check) fit(ctx context.Context, entry *scenario.Entry) (participant Participant, err error) {
	participant.Entry = entry
	if participant.Source, err = entry.Source(c.pool.Launcher.Builtins()); err != nil {
		return participant, Invalid{err}
	}
	plugin, err := c.pool.Get(ctx, participant.Source)
	if err != nil {
		return participant, blame(participant, err)
	}
	participant.remote = !cohort.IsLocal(plugin)
	c.Remote = c.Remote || participant.remote
	if participant.Source.InProcess && participant.remote {
		c.Notices = append(c.Notices, participant.Name+" is no built-in, so it has a process of its own despite host.in_process")
	}
	description := plugin.Describe()
	if participant.Source.Builtin == "" {
		participant.files = description.Files
	}
	notices, err := entry.Fit(description)
	c.Notices = append(c.Notices, notices...)
	return participant, invalid(err)
}

// withMarket opens the market for one use, and returns its Spec.
func (c *check) withMarket(ctx context.Context, use func(cohort.Market) error) (*game.Spec, error) {
	plugin, err := c.pool.Get(ctx, c.Market.Source)
	if err != nil {
		return nil, blame(c.Market, err)
	}
	market, err := plugin.Market(c.Market.Params)
	if err != nil {
		return nil, blame(c.Market, err)
	}
	if err = use(market); err == nil {
		err = market.Close()
	}
	return market.Spec(), blame(c.Market, err)
}

func outline(spec *game.Spec) *game.Spec {
	o := &game.Spec{Start: spec.Start}
	for _, p := range spec.Players {
		o.Players = append(o.Players, game.Player{Actions: p.Actions})
	}
	for _, m := range spec.Metrics {
		o.Metrics = append(o.Metrics, game.Metric{Name: m.Name, Sampled: m.Sampled})
	}
	if spec.Affine != nil {
		o.Affine = &game.Affine{}
	}
	return o
}

func (c *check) seat(ctx context.Context, spec *game.Spec) error {
	entries, err := c.Variant.Variant.Seats(len(spec.Players))
	if err != nil {
		return Invalid{err}
	}
	for _, entry := range entries {
		participant, err := c.fit(ctx, entry)
		if err != nil {
			return err
		}
		c.Seats = append(c.Seats, participant)
	}
	if !c.toRun {
		return nil
	}
	return invalid(c.CheckLength())
}

// try makes an agent for each seat that has full information, or for each that
// has not, and stores its first hold. An agent that breaks down is left for the
// run to deal with, since it may do so in one replication only.
func (c *check) try(ctx context.Context, spec *game.Spec, holds []int64, full bool) error {
	for m, participant := range c.Seats {
		if !c.toRun || (participant.Information == game.Full) != full {
			continue
		}
		plugin, err := c.pool.Get(ctx, participant.Source)
		if err != nil {
			return blame(participant, err)
		}
		agents, err := plugin.Agents(c.Seat(spec, m), participant.Params, []uint64{engine.AgentSeed(engine.ReplicationSeed(c.Seed, 1), m)})
		if refusal, ok := errors.AsType[*game.Refusal](err); ok {
			return Invalid{SeatRefused{participant.Locate(refusal), refusal.Error()}}
		}
		first := make([]game.Decision, 1)
		if err == nil {
			err = agents.Decide([]int{0}, []game.Observation{{State: slices.Clone(spec.Start)}}, first)
		}
		if err == nil {
			holds[m], err = first[0].Hold, agents.Close()
		}
		if err != nil {
			_ = c.pool.Close() // the plugin is past use, and the run will meet and report the same fault
		}
	}
	return nil
}

func (c *check) checkHolds(holds []int64) error {
	c.ShortestHold = max(0, slices.Min(holds))
	for m, participant := range c.Seats {
		if holds[m] == 1 && participant.remote && participant.Source.Builtin != "" && c.Ticks >= 100_000 {
			c.Slow = participant.Name
		}
	}
	switch m := slices.Index(holds, 1); {
	case c.Updates == 0:
	case m >= 0:
		return c.Errorf("updates", "%s in seat %d acts every tick, so its updates are just ticks; end the run with ticks = N instead",
			c.Seats[m].Name, m+1)
	case c.ShortestHold == game.Forever:
		return c.Errorf("updates", "every agent holds its first policy for ever, so none would update; end the run with ticks = N instead")
	}
	return nil
}

// solve gets the market's oracle, which variants with the same market share.
func (c *check) solve(ctx context.Context, spec *game.Spec) error {
	identity, err := json.Marshal([]any{c.Market.Source, c.Market.Params, c.Settings.Oracle})
	if err != nil {
		return err
	}
	found, _ := c.oracles.LoadOrStore(sha256.Sum256(identity), &solved{})
	s := found.(*solved)
	s.once.Do(func() { s.oracle, s.err = c.search(ctx, spec) })
	if s.err != nil {
		return s.err
	}
	c.Oracle, c.Solution = s.oracle, s.oracle.Solution
	c.Solution.Name = c.Name
	c.predict()
	return nil
}

// search solves the market. If that breaks down, it does so once more in a new
// process, so that an accident cannot change a run's scores.
func (c *check) search(ctx context.Context, spec *game.Spec) (o *oracle.Oracle, err error) {
	progress := func(done, total int) { c.progress(float64(done) / float64(max(1, total))) }
	for range 2 {
		var fault error
		_, err = c.withMarket(ctx, func(market cohort.Market) error {
			o, fault = oracle.New(ctx, market, oracle.Options{Starts: c.Settings.Oracle.Starts, Progress: progress})
			return fault
		})
		if fault == nil || ctx.Err() != nil {
			return o, err
		}
		_ = c.pool.Close() // the fault is what matters
		o = oracle.Broken(spec, fault)
	}
	return o, nil
}

// predict applies the paper's theorem if every seat has the keys of its schedule.
func (c *check) predict() {
	var growth, decay []float64
	for _, participant := range c.Seats {
		var schedule struct {
			Growth float64 `key:"epoch_growth"`
			Decay  float64 `key:"exploration_decay"`
		}
		keys := map[string]any{"epoch_growth": participant.Params["epoch_growth"], "exploration_decay": participant.Params["exploration_decay"]}
		if params.Decode(&schedule, keys) != nil {
			return
		}
		growth, decay = append(growth, schedule.Growth), append(decay, schedule.Decay)
	}
	if len(growth) > 0 {
		oracle.Predict(&c.Solution, growth, decay)
	}
}
