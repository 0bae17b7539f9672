package wire

import (
	"cmp"
	"math"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/plugins/internal/pb"
)

// sizes holds a market's dimensions.
type sizes struct {
	states, actions, shocks, players int
	tick                             int // the length of z
	sampled                          int // metrics
}

func sizesOf(spec *game.Spec) sizes {
	z := spec.Layout()
	s := sizes{states: len(spec.Start), actions: z.Actions(), shocks: spec.Shocks, players: len(spec.Players), tick: z.Size()}
	for _, metric := range spec.Metrics {
		if metric.Sampled {
			s.sampled++
		}
	}
	return s
}

const (
	noTwin      = -1 // in run_ups
	notExploded = -1 // in exploded
)

type stretchWriter struct {
	message  pb.Stretches
	policies policyWriter
}

func (w *stretchWriter) write(stretches []cohort.Stretch) *pb.Stretches {
	m := &w.message
	m.Seeds = m.Seeds[:0]
	m.Firsts = m.Firsts[:0]
	m.Ticks = m.Ticks[:0]
	m.Limits = m.Limits[:0]
	m.States = m.States[:0]
	m.SampleCounts = m.SampleCounts[:0]
	m.Samples = m.Samples[:0]
	m.RunUps = m.RunUps[:0]
	m.TwinStates = m.TwinStates[:0]
	m.Policies = w.policies.start(true)
	for i := range stretches {
		s := &stretches[i]
		m.Seeds = appendInt64(m.Seeds, int64(s.Seed))
		m.Firsts = appendInt64(m.Firsts, s.First)
		m.Ticks = appendInt64(m.Ticks, s.Ticks)
		m.Limits = appendFloat(m.Limits, s.Limit)
		m.States = appendFloats(m.States, s.State)
		m.SampleCounts = appendInt32(m.SampleCounts, len(s.Samples))
		for _, tick := range s.Samples {
			m.Samples = appendInt64(m.Samples, tick)
		}
		w.policies.addAll(s.Policies)
		if len(s.Twin) == 0 {
			m.RunUps = appendInt64(m.RunUps, noTwin)
			continue
		}
		m.RunUps = appendInt64(m.RunUps, max(s.RunUp, 0))
		m.TwinStates = appendFloats(m.TwinStates, s.TwinState)
		w.policies.addAll(s.Twin)
	}
	return m
}

// stretchReader unpacks stretches, which hold until the next read.
type stretchReader struct {
	stretches          []cohort.Stretch
	states, twinStates column
	samples            []int64
	policies           policyReader
	played             []game.Policy
}

func (r *stretchReader) read(m *pb.Stretches, size sizes) error {
	k := len(m.GetSeeds()) / 8
	if err := r.load(m, k, size); err != nil {
		return err
	}
	r.stretches = resize(r.stretches, k)
	played, samples := r.played, r.samples
	for i := range k {
		s := &r.stretches[i]
		*s = cohort.Stretch{
			Seed: uint64(int64At(m.Seeds, i)), First: int64At(m.Firsts, i), Ticks: int64At(m.Ticks, i),
			Limit: floatAt(m.Limits, i), State: r.states.take(size.states),
		}
		if count := int32At(m.SampleCounts, i); count > 0 {
			s.Samples = samples[:count]
			samples = samples[count:]
		}
		s.Policies = played[:size.players]
		played = played[size.players:]
		if runUp := int64At(m.RunUps, i); runUp != noTwin {
			s.Twin = played[:size.players]
			played = played[size.players:]
			s.RunUp = runUp
			s.TwinState = r.twinStates.take(size.states)
		}
	}
	return nil
}

func (r *stretchReader) load(m *pb.Stretches, k int, size sizes) (err error) {
	if err := cmp.Or(sized("firsts", m.GetFirsts(), k, 8), sized("ticks", m.GetTicks(), k, 8), sized("limits", m.GetLimits(), k, 8),
		sized("sample_counts", m.GetSampleCounts(), k, 4), sized("run_ups", m.GetRunUps(), k, 8)); err != nil {
		return err
	}
	samples, twins := 0, 0
	for i := range k {
		samples += max(0, int32At(m.SampleCounts, i))
		if int64At(m.RunUps, i) != noTwin {
			twins++
		}
	}
	r.played, err = r.policies.all(r.played, m.GetPolicies(), (k+twins)*size.players)
	if err = cmp.Or(err, sized("samples", m.GetSamples(), samples, 8), r.states.load("states", m.GetStates(), k*size.states),
		r.twinStates.load("twin_states", m.GetTwinStates(), twins*size.states)); err != nil {
		return err
	}
	r.samples = resize(r.samples, samples)
	for i := range r.samples {
		r.samples[i] = int64At(m.Samples, i)
	}
	return nil
}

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
	m.Moments = startMoments(&w.moments, size.tick)
	for i := range paths {
		p := &paths[i]
		if p.Exploded {
			m.Exploded = appendInt64(m.Exploded, p.Moments.Count)
			continue
		}
		m.Exploded = appendInt64(m.Exploded, notExploded)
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
}

func (r *pathReader) read(m *pb.Paths, stretches []cohort.Stretch, paths []cohort.Path, size sizes) error {
	if err := r.load(m, stretches, size); err != nil {
		return err
	}
	for i := range stretches {
		s := &stretches[i]
		p := &paths[i]
		ran := int64At(m.Exploded, i)
		p.Exploded, p.Leapt = ran != notExploded, 0
		if p.Exploded {
			p.Moments.Count = ran
			continue
		}
		var sums game.Moments
		r.moments.next(&sums)
		if sums.Count != s.Ticks {
			return malformed("a path of %d ticks answers a stretch of %d", sums.Count, s.Ticks)
		}
		p.Moments.Count = 0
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
	}
	return nil
}

func (r *pathReader) load(m *pb.Paths, stretches []cohort.Stretch, size sizes) error {
	if err := sized("exploded", m.GetExploded(), len(stretches), 8); err != nil {
		return err
	}
	var whole, samples, twins, twinSamples int
	for i := range stretches {
		s, ran := &stretches[i], int64At(m.Exploded, i)
		switch {
		case ran < notExploded || ran > s.Ticks:
			return malformed("a stretch of %d ticks exploded after %d", s.Ticks, ran)
		case ran == notExploded:
			whole++
			samples += len(s.Samples)
			if len(s.Twin) > 0 {
				twins++
				twinSamples += len(s.Samples)
			}
		}
	}
	return cmp.Or(r.moments.load(m.GetMoments(), whole, size.tick),
		r.states.load("states", m.GetStates(), whole*size.states), r.samples.load("samples", m.GetSamples(), samples*size.tick),
		r.twinStates.load("twin_states", m.GetTwinStates(), twins*size.states),
		r.twinSamples.load("twin_samples", m.GetTwinSamples(), twinSamples*size.tick))
}
