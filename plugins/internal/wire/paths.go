package wire

import (
	"cmp"
	"math"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/plugins/internal/pb"
)

type pathWriter struct {
	message pb.Paths
	moments pb.Moments
}

func (w *pathWriter) write(stretches []cohort.Stretch, paths []cohort.Path, size sizes) (*pb.Paths, error) {
	m := &w.message
	m.Exploded = m.Exploded[:0]
	m.States = m.States[:0]
	m.Samples = m.Samples[:0]
	m.TwinStates = m.TwinStates[:0]
	m.TwinSamples = m.TwinSamples[:0]
	m.Leapt = m.Leapt[:0]
	m.Moments = startMoments(&w.moments, size.tick)
	for i := range paths {
		p := &paths[i]
		if p.Declined {
			m.Exploded = appendInt64(m.Exploded, declined)
			continue
		}
		if p.Exploded {
			m.Exploded = appendInt64(m.Exploded, p.Moments.Count)
			continue
		}
		m.Exploded = appendInt64(m.Exploded, completed)
		m.Leapt = appendInt64(m.Leapt, p.Leapt)
		m.States = appendFloats(m.States, p.State)
		m.Samples = appendFloats(m.Samples, p.Samples)
		if err := addMoments(m.Moments, &p.Moments); err != nil {
			return nil, err
		}
		if len(stretches[i].Twin) > 0 {
			m.TwinStates = appendFloats(m.TwinStates, p.TwinState)
			m.TwinSamples = appendFloats(m.TwinSamples, p.TwinSamples)
		}
	}
	return m, nil
}

// pathReader unpacks paths into their own memory.
type pathReader struct {
	states, samples, twinStates, twinSamples column
	moments                                  momentsReader
	leapt                                    []byte
}

func (r *pathReader) read(m *pb.Paths, stretches []cohort.Stretch, paths []cohort.Path, size sizes) error {
	if err := r.load(m, stretches, size); err != nil {
		return err
	}
	for i := range stretches {
		p := &paths[i]
		ending := int64At(m.Exploded, i)
		p.Exploded = ending >= 0
		p.Declined = ending == declined
		p.Leapt = 0
		p.Moments.Count = max(ending, 0)
		if ending != completed {
			continue
		}
		if err := r.next(&stretches[i], p, size); err != nil {
			return err
		}
	}
	return nil
}

// next fills in the path of a stretch that was completed.
func (r *pathReader) next(s *cohort.Stretch, p *cohort.Path, size sizes) error {
	var sums game.Moments
	r.moments.next(&sums)
	if len(r.leapt) > 0 {
		p.Leapt = int64At(r.leapt, 0)
		r.leapt = r.leapt[8:]
	}
	if sums.Count != s.Ticks || p.Leapt < 0 || p.Leapt > s.Ticks {
		return malformed("a path of %d ticks, %d of them leapt, answers a stretch of %d", sums.Count, p.Leapt, s.Ticks)
	}
	p.Moments.Merge(&sums)
	p.State = append(p.State[:0], r.states.take(size.states)...)
	p.Samples = append(p.Samples[:0], r.samples.take(len(s.Samples)*size.tick)...)
	p.TwinState = p.TwinState[:0]
	p.TwinSamples = p.TwinSamples[:0]
	if len(s.Twin) > 0 {
		p.TwinState = append(p.TwinState, r.twinStates.take(size.states)...)
		p.TwinSamples = append(p.TwinSamples, r.twinSamples.take(len(s.Samples)*size.tick)...)
	}
	for _, x := range p.State {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return malformed("a path ends at %v but is not marked as exploded", x)
		}
	}
	return nil
}

func (r *pathReader) load(m *pb.Paths, stretches []cohort.Stretch, size sizes) error {
	if err := sized("exploded", m.GetExploded(), len(stretches), 8); err != nil {
		return err
	}
	var whole, samples, twins, twinSamples int
	for i := range stretches {
		s := &stretches[i]
		switch ending := int64At(m.Exploded, i); {
		case ending == declined && (!s.Leap || s.Ticks <= longestUndeclined):
			return malformed("a stretch of %d ticks was declined, and had to be run", s.Ticks)
		case ending < declined || ending > s.Ticks:
			return malformed("a stretch of %d ticks exploded after %d", s.Ticks, ending)
		case ending == completed:
			whole++
			samples += len(s.Samples)
			if len(s.Twin) > 0 {
				twins++
				twinSamples += len(s.Samples)
			}
		}
	}
	r.leapt = m.GetLeapt()
	if len(r.leapt) > 0 && len(r.leapt) != 8*whole {
		return sized("leapt", r.leapt, whole, 8)
	}
	return cmp.Or(
		r.moments.load(m.GetMoments(), whole, size.tick),
		r.states.load("states", m.GetStates(), whole*size.states),
		r.samples.load("samples", m.GetSamples(), samples*size.tick),
		r.twinStates.load("twin_states", m.GetTwinStates(), twins*size.states),
		r.twinSamples.load("twin_samples", m.GetTwinSamples(), twinSamples*size.tick),
	)
}
