package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/internal/engine/stretch"
	"github.com/oligo-sim/oligo/framework/internal/engine/table"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// steppedBoard plays any market, by its step.
type steppedBoard struct {
	*kernel
	ticker *stretch.Ticker
	// Where x ends in a tick, and where x' starts.
	stateEnd, nextStart int
	// The batches for a market that is not affine.
	ticks, twins cohort.Ticks
}

func newSteppedBoard(k *kernel) *steppedBoard {
	return &steppedBoard{
		kernel: k, ticker: stretch.NewTicker(k.spec),
		stateEnd: 1 + len(k.spec.Start), nextStart: k.spec.Layout().Next(0),
	}
}

func (b *steppedBoard) state(r *replication) []float64   { return r.z[1:b.stateEnd] }
func (b *steppedBoard) actions(r *replication) []float64 { return r.z[b.stateEnd:b.nextStart] }

func (b *steppedBoard) play(rows []*replication) (exploded bool, err error) {
	for _, r := range rows {
		assign(b.state(r), r.State)
		for m := range r.players {
			r.players[m].settle(r, r.State)
		}
	}
	if err := b.step(rows); err != nil {
		return false, marketFault(rows[0].Tick, err)
	}
	if b.regime.Twin != nil {
		if err := b.followTwins(rows); err != nil {
			return false, marketFault(rows[0].Tick, err)
		}
	}
	for i, r := range rows {
		if err := b.finish(r, i); err != nil {
			return false, marketFault(r.Tick, err)
		}
		exploded = exploded || r.Exploded
		r.Tick++
	}
	return exploded, nil
}

// step stores each replication's next state.
func (b *steppedBoard) step(rows []*replication) error {
	if b.spec.Affine != nil {
		for _, r := range rows {
			b.ticker.StepAffine(r.State, b.state(r), b.actions(r), r.key.Tick(r.Tick))
		}
		return nil
	}
	t := &b.ticks
	t.Shocks = resize(t.Shocks, len(rows)*b.spec.Shocks)
	t.States = t.States[:0]
	t.Actions = t.Actions[:0]
	for i, r := range rows {
		b.ticker.Draw(row(t.Shocks, i, b.spec.Shocks), r.key.Tick(r.Tick))
		t.States = append(t.States, b.state(r)...)
		t.Actions = append(t.Actions, b.actions(r)...)
	}
	var err error
	if b.quadratic {
		t.Next = resize(t.Next, len(t.States))
		err = b.regime.Market.Step(t.Next, t.States, t.Actions, t.Shocks)
	} else {
		err = cohort.Play(b.regime.Market, t)
	}
	for i := 0; i < len(rows) && err == nil; i++ {
		assign(rows[i].State, row(t.Next, i, len(rows[i].State)))
	}
	return err
}

// finish checks the tick of row i, and adds it to the replication's sums.
func (b *steppedBoard) finish(r *replication, i int) error {
	if !within(r.State, b.Limit) || !numeric.Finite(b.actions(r)...) {
		r.Exploded = true
		return b.checkForNaN(r)
	}
	if b.quadratic {
		for m := range r.costs {
			r.costs[m] = b.spec.Players[m].Cost.At(r.z)
		}
	} else if err := b.takeResults(r, i); err != nil {
		return err
	}
	b.record(r)
	if w := &r.window; r.Tick == w.nextSample() {
		w.taken++
		w.Samples = append(w.Samples, r.z...)
	}
	return nil
}

// checkForNaN tells a market's fault from an overflow.
func (b *steppedBoard) checkForNaN(r *replication) error {
	if b.spec.Affine != nil || !numeric.Finite(b.actions(r)...) || !slices.ContainsFunc(r.State, math.IsNaN) {
		return nil
	}
	return fmt.Errorf("the market's step gave NaN from the state %v and the actions %v; it must give a number for any finite input",
		b.state(r), b.actions(r))
}

// takeResults takes row i of what a market that is not quadratic gave.
func (b *steppedBoard) takeResults(r *replication, i int) error {
	assign(r.costs, row(b.ticks.Costs, i, len(r.costs)))
	if !numeric.Finite(r.costs...) {
		return fmt.Errorf("the costs in the state %v under the actions %v are %v; they must be finite", b.state(r), b.actions(r), r.costs)
	}
	if b.states != nil {
		number, listed := b.states.Number(r.State)
		if !listed {
			return table.Unlisted(b.state(r), b.actions(r), r.State)
		}
		r.stateNumber = number
	}
	r.window.add(r.costs, row(b.ticks.Metrics, i, len(b.spec.Metrics)), 1)
	return nil
}

func within(state []float64, limit float64) bool {
	for _, x := range state {
		if !(math.Abs(x) <= limit) {
			return false
		}
	}
	return true
}
