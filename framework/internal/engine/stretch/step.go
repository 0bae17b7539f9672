package stretch

import (
	"fmt"
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/engine/random"
)

// stepper is the reference: it draws everything, calls the market and adds up.
type stepper struct {
	step                  func(next, state, actions, shocks []float64)
	scalar                *scalarAffine // set if the market is one
	blames                bool          // whether a NaN from step is a fault, and not an overflow
	states, actions, size int           // of x, of all the u together, and of z
	seats                 []int         // the size of each player's action
	seed, key             uint64
	shocks, twin          []float64
	tally                 tally
}

func newStepper(spec *game.Spec, shocks int, step func(next, state, actions, shocks []float64)) stepper {
	layout := spec.Layout()
	st := stepper{
		step: step, states: len(spec.Start), actions: layout.Actions(), size: layout.Size(),
		key: random.Derive(0, roleStep), shocks: make([]float64, shocks), twin: make([]float64, layout.Size()),
	}
	for _, player := range spec.Players {
		st.seats = append(st.seats, player.Actions)
	}
	return st
}

// draw stores the market's shocks at the tick that has the key.
func (st *stepper) draw(key uint64) {
	for i := range st.shocks {
		st.shocks[i] = random.Normal(random.Child(key, uint64(i)))
	}
}

// explorationKey gives each entry of each seat's action a normal of its own at a
// tick, so that no draw depends on what the other seats do.
func explorationKey(tick uint64, seat, entry int) uint64 {
	return random.Child(tick, uint64(seat+1)<<32+uint64(entry))
}

// play stores in z the tick from a state under the shocks last drawn, and returns its x'.
func (st *stepper) play(z, state []float64, policies []game.Policy, explore bool, key uint64) []float64 {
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
				action[i] += policy.Exploration * random.Normal(explorationKey(key, m, i))
			}
		}
		at += size
	}
	st.step(z[at:], state, z[1+len(state):at:at], st.shocks)
	return z[at:]
}

// sound says whether a tick's actions are finite and its x' within the limit.
func (st *stepper) sound(z []float64, limit float64) bool {
	return within(z[st.size-st.states:], limit) && finite(z[:st.size-st.states])
}

// fail says why a tick is not sound, and counts the ticks up to it.
func (st *stepper) fail(z []float64, s *Stretch, p *Path, tick int64) error {
	p.Moments.Count = tick - s.First + 1
	state, inputs, next := z[1:1+st.states], z[:st.size-st.states], z[st.size-st.states:]
	if st.blames && finite(inputs) && within(state, s.Limit) && slices.ContainsFunc(next, math.IsNaN) {
		return fmt.Errorf("tick %d: the market's step gave NaN from the state %v and the actions %v; it must give a number for any finite input",
			tick, state, inputs[1+st.states:])
	}
	return errExploded
}

// tick stores in z a tick of the main path, and its x' in next, which may be the
// state. It says whether the tick is sound.
func (st *stepper) tick(z, next, state []float64, s *Stretch, tick int64) bool {
	key := random.Child(st.key, uint64(tick))
	if st.scalar != nil {
		x := st.scalar.play(z, state, s.Policies, key)
		next[0] = x
		return bounded(x, s.Limit) // an action that is not finite spoils x' too
	}
	st.draw(key)
	for i, x := range st.play(z, state, s.Policies, true, key) {
		next[i] = x
	}
	return st.sound(z, s.Limit)
}

// single runs a stretch of one tick, whose mean is the tick itself.
func (st *stepper) single(s *Stretch, p *Path) error {
	z := resize(&p.Moments.Mean, st.size)
	if !st.tick(z, resize(&p.State, st.states), s.State, s, s.First) {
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
	z := st.tally.next()
	if !st.tick(z, p.State, p.State, s, tick) {
		return nil, st.fail(z, s, p, tick)
	}
	return z, nil
}

// watch steps the main path and any twin by a tick, and reports it if it is sampled.
func (st *stepper) watch(s *Stretch, p *Path, tick int64, sampled bool) error {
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
		st.draw(random.Child(st.key, uint64(tick)))
	}
	copy(p.TwinState, st.play(st.twin, p.TwinState, s.Twin, false, 0))
	if !st.sound(st.twin, s.Limit) {
		return st.fail(st.twin, s, p, tick)
	}
	if sampled {
		p.TwinSamples = append(p.TwinSamples, st.twin...)
	}
	return nil
}
