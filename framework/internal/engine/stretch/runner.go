package stretch

import (
	"errors"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/engine/vector"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// The roles of the streams that derive from a replication's seed.
const (
	roleStep   = iota // then the tick, and the shock or the seat's action
	roleTuned         // then the stretch's first tick
	roleSums          // likewise
	roleSample        // then the tick
)

// errExploded ends a stretch early. Run turns it into Path.Exploded.
var errExploded = errors.New("the state exploded")

// shortcut is a way to run the gaps between the ticks that must be stepped.
type shortcut interface {
	// begin says whether the stretch can take the shortcut and gains by it, and
	// if so how many of its samples, from the first on, must be stepped.
	begin(s *Stretch, p *Path) (stepped int, ok bool)
	// cross moves p.State over a gap of at least the shortest length.
	cross(s *Stretch, p *Path, first, ticks int64) error
	// end merges all the gaps into p.Moments, and draws the other samples.
	end(s *Stretch, p *Path)
}

// Runner runs the stretches of one market, on one goroutine.
type Runner struct {
	stepper
	shortcut shortcut // nil if there is none
	shortest int64    // a shorter gap is cheaper to step
}

// ForAffine runs a market from its Spec.Affine alone, and leaps only if told to.
func ForAffine(spec *game.Spec, leap bool) *Runner {
	r := newRunner(spec)
	market := r.affine
	r.step = market.step
	r.shocks = make([]float64, market.noise.Cols)
	r.scalar = market.scalar(len(spec.Players))
	r.shortcut = &linear{market: market, stepper: &r.stepper, leaps: leap, reduced: newReduced(spec)}
	return r
}

// ForMarket runs a market by calling its Step, and faster if it is a [game.Additive].
func ForMarket(market game.Market, spec *game.Spec) *Runner {
	r := newRunner(spec)
	r.step = market.Step
	r.shocks = make([]float64, spec.Shocks)
	r.nanIsFault = true
	if additive, ok := market.(game.Additive); ok && r.states == 1 && spec.Shocks == 1 && r.actions == len(spec.Players) {
		r.shortcut = newAdditive(additive, &r.stepper, spec)
		r.shortest = max(r.shortest, int64(r.size+1)) // expand needs a tick for each entry of w
	}
	return r
}

func newRunner(spec *game.Spec) *Runner {
	return &Runner{stepper: newStepper(spec), shortest: int64(24 + 8*len(spec.Start))}
}

// VectorPath names the vector path in use: portable, avx2 or avx512. The error
// says why OLIGO_VECTOR cannot be obeyed; runners then take the portable path.
func VectorPath() (string, error) {
	kernels, err := vector.Chosen()
	return kernels.Name, err
}

// Run stores in p what happens in s. It reuses p's memory, which never aliases s.
// An error means that the market's Step is at fault.
func (r *Runner) Run(s *Stretch, p *Path) error {
	p.Exploded, p.Leapt = false, 0
	p.Samples, p.TwinSamples = p.Samples[:0], p.TwinSamples[:0]
	p.TwinState = p.TwinState[:0]
	if s.Seed != r.seed {
		r.seed, r.key = s.Seed, NewKey(s.Seed)
	}
	var err error
	if s.Ticks == 1 && len(s.Twin) == 0 {
		err = r.single(s, p)
	} else {
		err = r.many(s, p)
	}
	if err != nil && errors.Is(err, errExploded) {
		p.Exploded = true
		return nil
	}
	return err
}

// many steps the samples that must be real and the twin's run-ups, and crosses
// the gaps between them by the shortcut.
func (r *Runner) many(s *Stretch, p *Path) error {
	p.State = append(p.State[:0], s.State...)
	runUp := int64(0)
	if len(s.Twin) > 0 {
		runUp = max(s.RunUp, 0)
		p.TwinState = append(p.TwinState, s.TwinState...)
	}
	r.summer.start(&p.Moments, r.size)
	samples, fast := s.Samples, false
	if r.shortcut != nil && s.Ticks >= r.shortest {
		if stepped, ok := r.shortcut.begin(s, p); ok {
			samples, fast = samples[:stepped], true
		}
	}
	end := s.First + s.Ticks
	for tick := s.First; tick < end; {
		goal := end
		if len(samples) > 0 {
			goal, samples = samples[0], samples[1:]
		}
		if gap := goal - tick - runUp; gap > 0 {
			if err := r.cross(s, p, tick, gap, fast); err != nil {
				return err
			}
			tick += gap
			copy(p.TwinState, p.State)
		}
		for ; tick <= min(goal, end-1); tick++ {
			if err := r.advanceBoth(s, p, tick, tick == goal); err != nil {
				return err
			}
		}
	}
	r.summer.flush()
	if fast {
		r.shortcut.end(s, p)
	}
	if overflowed(&p.Moments) || !numeric.Finite(p.Samples...) {
		return errExploded // the state is within the limit, but a square or an action is out of range
	}
	return nil
}

// cross runs ticks that are neither sampled nor twinned.
func (r *Runner) cross(s *Stretch, p *Path, first, ticks int64, fast bool) error {
	if fast && ticks >= r.shortest {
		return r.shortcut.cross(s, p, first, ticks)
	}
	for tick := first; tick < first+ticks; tick++ {
		if _, err := r.advance(s, p, tick); err != nil {
			return err
		}
	}
	return nil
}
