package engine

// followTwins plays the equilibrium's path under the shocks of the tick at hand,
// in the replications whose next sampled tick is within a run-up. In the others
// it rests at the real state.
func (b *steppedBoard) followTwins() error {
	t := &b.twins
	t.States = t.States[:0]
	t.Actions = t.Actions[:0]
	t.Shocks = t.Shocks[:0]
	for i, r := range b.rows {
		if !b.twinRuns(r) {
			b.next.pick(r.twinState, i)
			continue
		}
		t.States = append(t.States, r.twinState...)
		t.Shocks = append(t.Shocks, row(b.ticks.Shocks, i, b.spec.Shocks)...)
		for m, s := range b.seats {
			first := len(t.Actions)
			t.Actions = append(t.Actions, make([]float64, s.actions)...)
			b.regime.Twin[m].Act(t.Actions[first:], r.twinState)
		}
	}
	if len(t.States) == 0 {
		return nil
	}
	t.Next = resize(t.Next, len(t.States))
	if err := b.regime.Market.Step(t.Next, t.States, t.Actions, t.Shocks); err != nil {
		return err
	}
	i := 0
	for _, r := range b.rows {
		if b.twinRuns(r) {
			b.moveTwin(r, i)
			i++
		}
	}
	return nil
}

func (b *steppedBoard) twinRuns(r *replication) bool {
	return r.window.nextSample()-r.Tick <= b.regime.RunUp
}

// moveTwin takes row i of the twins' step.
func (b *steppedBoard) moveTwin(r *replication, i int) {
	w := &r.window
	next := row(b.twins.Next, i, len(r.State))
	if r.Tick == w.nextSample() && !r.Exploded {
		w.TwinSamples = append(w.TwinSamples, 1)
		w.TwinSamples = append(w.TwinSamples, r.twinState...)
		w.TwinSamples = append(w.TwinSamples, row(b.twins.Actions, i, len(b.actions))...)
		w.TwinSamples = append(w.TwinSamples, next...)
	}
	copy(r.twinState, next)
}
