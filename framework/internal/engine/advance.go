package engine

import (
	"context"
	"errors"

	"github.com/oligo-sim/oligo/framework/cohort"
)

const (
	// callTicks bounds the work in one call to a market, so that a deadline
	// tells a hang from a long stretch.
	callTicks = 1 << 20
	// exactTicks bounds a stretch that is not known to leap, so that a run can be stopped.
	exactTicks = 1 << 28
)

// advance runs one stretch of each replication, up to its next event.
func (k *kernel) advance(ctx context.Context, moving []*replication) error {
	for len(moving) > 0 {
		if err := ctx.Err(); err != nil {
			return err
		}
		count, ticks := 0, int64(0)
		for ; count < len(moving) && ticks < callTicks; count++ {
			ticks += k.plan(moving[count])
		}
		if err := k.play(moving[:count]); err != nil {
			return err
		}
		moving = moving[count:]
	}
	return nil
}

// plan sets a replication's next stretch, and returns its length.
func (k *kernel) plan(r *replication) int64 {
	ticks := min(r.next, r.window.end) - r.Tick
	if k.runner == nil {
		ticks = min(ticks, callTicks)
	} else if !r.leaping {
		ticks = min(ticks, exactTicks)
	}
	r.stretch.First, r.stretch.Ticks = r.Tick, ticks
	r.stretch.Samples = r.window.samplesBefore(r.Tick + ticks)
	// A market runs the twin up to the end of each stretch, which would be every tick of one-tick stretches.
	if k.Twin != nil {
		r.stretch.Twin = k.Twin
		if ticks == 1 && len(r.stretch.Samples) == 0 && r.window.nextSample()-r.Tick > k.RunUp {
			r.stretch.Twin = nil
		}
	}
	return ticks
}

func (k *kernel) play(batch []*replication) error {
	if k.runner != nil {
		for _, r := range batch {
			if err := k.runner.Run(&r.stretch, &r.path); err != nil {
				return &Fault{MarketSeat, r.Tick, err}
			}
			if err := k.absorb(r, &r.path); err != nil {
				return err
			}
		}
		return nil
	}
	k.stretches = k.stretches[:0]
	for _, r := range batch {
		k.stretches = append(k.stretches, r.stretch)
	}
	if missing := len(batch) - len(k.paths); missing > 0 {
		k.paths = append(k.paths, make([]cohort.Path, missing)...)
	}
	if err := k.Market.Advance(k.stretches, k.paths[:len(batch)]); err != nil {
		return &Fault{MarketSeat, batch[0].Tick, err}
	}
	for i, r := range batch {
		if err := checkPath(&r.stretch, &k.paths[i]); err != nil {
			return &Fault{MarketSeat, r.Tick, err}
		}
		if err := k.absorb(r, &k.paths[i]); err != nil {
			return err
		}
	}
	return nil
}

// checkPath guards against a market that runs its own stretches wrongly. Its
// transport has checked the sizes.
func checkPath(s *cohort.Stretch, p *cohort.Path) error {
	if p.Moments.Count != s.Ticks && (!p.Exploded || p.Moments.Count < 0 || p.Moments.Count > s.Ticks) {
		return errors.New("the market ran another number of ticks than it was asked to")
	}
	sum := 0.0
	for _, values := range [...][]float64{p.State, p.Moments.Mean} {
		for _, v := range values {
			sum += v * 0
		}
	}
	if sum != 0 && !p.Exploded {
		return errors.New("the market returned NaN or an infinity")
	}
	return nil
}

// absorb moves a replication's clock and state over a stretch, and tells those who listen.
func (k *kernel) absorb(r *replication, p *cohort.Path) error {
	r.Tick += p.Moments.Count
	if p.Exploded {
		r.Exploded = true
		return k.end(r)
	}
	r.Leapt, r.leaping = r.Leapt+p.Leapt, p.Leapt > 0
	assign(&r.stretch.State, p.State)
	if r.stretch.Twin != nil {
		assign(&r.stretch.TwinState, p.TwinState)
	} else if k.Twin != nil {
		assign(&r.stretch.TwinState, p.State)
	}
	if k.note(r, &p.Moments); len(p.Samples) > 0 {
		w := &r.window
		w.Samples, w.TwinSamples = append(w.Samples, p.Samples...), append(w.TwinSamples, p.TwinSamples...)
	}
	switch r.Tick {
	case k.Ticks:
		return k.end(r)
	case r.window.end:
		return k.close(r)
	}
	return nil
}
