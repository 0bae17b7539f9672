package stretch

import (
	"fmt"
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// stepper is the reference: it draws everything, calls the market and adds up.
type stepper struct {
	*Ticker
	step                  func(next, state, actions, shocks []float64)
	scalar                *scalarAffine // set if the market is one
	nanIsFault            bool          // whether a NaN from step is the market's fault, and not an overflow
	states, actions, size int           // of x, of all the u together, and of z
	seats                 []int         // the size of each player's action
	seed                  uint64
	key                   Key // of that seed
	shocks, twin          []float64
	summer                Summer
}

func newStepper(spec *game.Spec) stepper {
	layout := spec.Layout()
	st := stepper{
		Ticker: NewTicker(spec), states: len(spec.Start), actions: layout.Actions(), size: layout.Size(),
		key: NewKey(0), twin: make([]float64, layout.Size()),
	}
	for _, player := range spec.Players {
		st.seats = append(st.seats, player.Actions)
	}
	return st
}

// play stores in z the tick from a state under the shocks last drawn, and returns its x'.
func (st *stepper) play(z, state []float64, policies []game.Policy, explore bool, key TickKey) []float64 {
	z[0] = 1
	for i, x := range state {
		z[1+i] = x
	}
	at := 1 + len(state)
	for m, size := range st.seats {
		policy, action := &policies[m], z[at:at+size]
		policy.Act(action, state)
		if explore && policy.Exploration != 0 {
			for i := range action {
				action[i] += policy.Exploration * key.Exploration(m, i)
			}
		}
		at += size
	}
	st.step(z[at:], state, z[1+len(state):at:at], st.shocks)
	return z[at:]
}

// inRange says whether a tick's actions are finite and its x' within the limit.
func (st *stepper) inRange(z []float64, limit float64) bool {
	return within(z[st.size-st.states:], limit) && numeric.Finite(z[:st.size-st.states]...)
}

// fail says why a tick is not in range, and counts the ticks up to it.
func (st *stepper) fail(z []float64, s *Stretch, p *Path, tick int64) error {
	p.Moments.Count = tick - s.First + 1
	state := z[1 : 1+st.states]
	inputs, next := z[:st.size-st.states], z[st.size-st.states:]
	if st.nanIsFault && numeric.Finite(inputs...) && within(state, s.Limit) && slices.ContainsFunc(next, math.IsNaN) {
		return fmt.Errorf("tick %d: the market's step gave NaN from the state %v and the actions %v; it must give a number for any finite input",
			tick, state, inputs[1+st.states:])
	}
	return errExploded
}

// tick stores in z a tick of the main path, and its x' in next, which may be the
// state. It says whether the tick is in range.
func (st *stepper) tick(z, next, state []float64, s *Stretch, tick int64) bool {
	key := st.key.Tick(tick)
	if st.scalar != nil {
		x := st.scalar.play(z, state, s.Policies, key)
		next[0] = x
		return bounded(x, s.Limit) // an action that is not finite spoils x' too
	}
	st.Draw(st.shocks, key)
	for i, x := range st.play(z, state, s.Policies, true, key) {
		next[i] = x
	}
	return st.inRange(z, s.Limit)
}

// single runs a stretch of one tick, whose mean is the tick itself.
func (st *stepper) single(s *Stretch, p *Path) error {
	z := numeric.Resize(&p.Moments.Mean, st.size)
	if !st.tick(z, numeric.Resize(&p.State, st.states), s.State, s, s.First) {
		return st.fail(z, s, p, s.First)
	}
	p.Moments.Count = 1
	if len(s.Samples) > 0 {
		p.Samples = append(p.Samples, z...)
	}
	return nil
}

// advance steps the main path by a tick, which it lends until the next.
func (st *stepper) advance(s *Stretch, p *Path, tick int64) ([]float64, error) {
	z := st.summer.next()
	if !st.tick(z, p.State, p.State, s, tick) {
		return nil, st.fail(z, s, p, tick)
	}
	return z, nil
}

// advanceBoth steps the main path and any twin by a tick, and reports it if it is sampled.
func (st *stepper) advanceBoth(s *Stretch, p *Path, tick int64, sampled bool) error {
	z, err := st.advance(s, p, tick)
	if err != nil {
		return err
	}
	if sampled {
		p.Samples = append(p.Samples, z...)
	}
	if len(s.Twin) == 0 {
		return nil
	}
	if st.scalar != nil { // which keeps its shock to itself
		st.Draw(st.shocks, st.key.Tick(tick))
	}
	copy(p.TwinState, st.play(st.twin, p.TwinState, s.Twin, false, 0))
	if !st.inRange(st.twin, s.Limit) {
		return st.fail(st.twin, s, p, tick)
	}
	if sampled {
		p.TwinSamples = append(p.TwinSamples, st.twin...)
	}
	return nil
}

// within says whether every entry of a state is finite and has not passed the limit.
func within(state []float64, limit float64) bool {
	for _, x := range state {
		if !bounded(x, limit) {
			return false
		}
	}
	return true
}

func bounded(x, limit float64) bool { return x <= limit && -x <= limit && x*0 == 0 }
