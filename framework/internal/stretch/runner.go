package stretch

import (
	"fmt"
	"math"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/random"
)

// Runner runs the stretches of one market, on one goroutine.
type Runner struct {
	step         func(next, state, actions, shocks []float64)
	layout       game.Layout
	tick         game.Moments
	twin, shocks []float64
}

// ForAffine runs a market from its Spec.Affine alone, and leaps only if told to.
func ForAffine(spec *game.Spec, _ bool) *Runner {
	a, n := spec.Affine, len(spec.Start)
	root := make([]float64, n*n)
	for i := range n {
		for j := range i + 1 {
			sum := a.Covariance[i*n+j]
			for k := range j {
				sum -= root[i*n+k] * root[j*n+k]
			}
			if i == j {
				root[i*n+i] = math.Sqrt(max(sum, 0))
			} else if root[j*n+j] > 0 {
				root[i*n+j] = sum / root[j*n+j]
			}
		}
	}
	return newRunner(spec, n, func(next, state, actions, shocks []float64) {
		for i, sum := range a.Drift {
			for j, x := range state {
				sum += a.Transition[i*n+j]*x + root[i*n+j]*shocks[j]
			}
			for j, u := range actions {
				sum += a.Control[i*len(actions)+j] * u
			}
			next[i] = sum
		}
	})
}

// ForMarket runs a market by calling its Step.
func ForMarket(market game.Market, spec *game.Spec) *Runner {
	return newRunner(spec, spec.Shocks, market.Step)
}

func newRunner(spec *game.Spec, shocks int, step func(next, state, actions, shocks []float64)) *Runner {
	r := &Runner{step: step, layout: spec.Layout(), shocks: make([]float64, shocks)}
	r.tick = game.Moments{Count: 1, Mean: make([]float64, r.layout.Size())}
	r.twin = make([]float64, r.layout.Size())
	r.tick.Mean[0], r.twin[0] = 1, 1
	return r
}

// Run stores in p what happens in s. It reuses p's memory, which never aliases s.
func (r *Runner) Run(s *Stretch, p *Path) error {
	p.Exploded, p.Leapt, p.Moments.Count = false, 0, 0
	p.Samples, p.TwinSamples = p.Samples[:0], p.TwinSamples[:0]
	p.State, p.TwinState = append(p.State[:0], s.State...), append(p.TwinState[:0], s.TwinState...)
	samples := s.Samples
	for t := s.First; t < s.First+s.Ticks; t++ {
		key := random.Derive(s.Seed, 0, uint64(t))
		for i := range r.shocks {
			r.shocks[i] = random.Normal(random.Child(key, uint64(i)))
		}
		r.play(r.tick.Mean, p.State, s.Policies, key, 1)
		p.Moments.Merge(&r.tick)
		if len(s.Twin) > 0 {
			r.play(r.twin, p.TwinState, s.Twin, key, 0)
		}
		if len(samples) > 0 && samples[0] == t {
			samples, p.Samples = samples[1:], append(p.Samples, r.tick.Mean...)
			if len(s.Twin) > 0 {
				p.TwinSamples = append(p.TwinSamples, r.twin...)
			}
		}
		for _, x := range p.State {
			if math.IsNaN(x) {
				return fmt.Errorf("tick %d: the market's step gave NaN", t)
			}
			p.Exploded = p.Exploded || math.Abs(x) > s.Limit
		}
		if p.Exploded {
			break
		}
	}
	return nil
}

func (r *Runner) play(z, state []float64, policies []game.Policy, key uint64, explore float64) {
	copy(z[1:], state)
	for m := range policies {
		u := z[r.layout.Action(m, 0):r.layout.Action(m+1, 0)]
		policies[m].Act(u, state)
		for i := range u {
			u[i] += explore * policies[m].Exploration * random.Normal(random.Child(key, uint64((m+1)<<16+i)))
		}
	}
	next := z[r.layout.Next(0):]
	r.step(next, state, z[1+len(state):r.layout.Next(0)], r.shocks)
	copy(state, next)
}
