package wire

import (
	"cmp"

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
	noTwin    = -1 // in run_ups
	completed = -1 // in exploded
	declined  = -2 // likewise
)

// longestUndeclined is the longest stretch that a market may not decline.
const longestUndeclined = 1 << 20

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
	m.Leaps = resize(m.Leaps, len(stretches))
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
		m.Leaps[i] = 0
		if s.Leap {
			m.Leaps[i] = 1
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
			Leap: i < len(m.Leaps) && m.Leaps[i] == 1,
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
