package stats

import (
	"fmt"

	"github.com/oligo-sim/oligo/framework/internal/oracle"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// Variant holds the statistics of one variant of a run. Only replications that
// finished enter a mean.
type Variant struct {
	Name     string
	Spec     *store.Variant
	Solution *oracle.Solution
	// Baseline and Comparison are nil for a variant that is compared with none.
	Baseline   *Variant
	Comparison *Comparison

	Theory
	Tally

	// Errors is nil where some policy or equilibrium is not affine.
	Errors [2]*Error
	// Path is the first replication with the commonest outcome. It is nil unless
	// curves are kept and its policies are affine.
	Path *Path

	// Span is the ticks behind each metric's Mean and Bias.
	Span    Interval
	Metrics []*Metric
	// Distance is that to the nearest equilibrium, and Trajectory the largest action gap.
	Distance, Trajectory Series

	// Scores are averaged over all seats, Teams over those of one kind of agent.
	Scores Scores
	Seats  []Scores
	Teams  []Team

	hasCurves             bool
	outcomesAt, metricsAt store.Mark
}

func newVariant(spec *store.Variant, solution *oracle.Solution, baseline *Variant) (*Variant, error) {
	if spec.Baseline != "" && baseline == nil {
		return nil, fmt.Errorf("%s does not list the baseline %q before %q", store.ManifestFile, spec.Baseline, spec.Name)
	}
	if err := checkShapes(spec, solution); err != nil {
		return nil, err
	}
	return &Variant{Name: spec.Name, Spec: spec, Solution: solution, Baseline: baseline, Theory: newTheory(solution)}, nil
}

// Metric is the market's metric of that name, or one in which all is undefined.
func (v *Variant) Metric(name string) *Metric {
	for _, m := range v.Metrics {
		if m.Name == name {
			return m
		}
	}
	return newMetric(name)
}

// read goes through the variant's rows, once they are tallied.
func (v *Variant) read(reader *store.Reader, c cursors) {
	v.metricsAt = c.metrics.Mark()
	windows := newWindowRows(c.metrics.Table, v.Spec)
	policies := newPolicyRows(reader, c.policies.Table, v.Spec)
	scores := newScoreRows(c.scores.Table, len(v.Spec.Seats))

	learning := newLearning(v)
	metrics := newMetricSamples(v, windows)
	scorer := newScorer(v.Spec.Seats)
	var pairs *pairing
	if v.Baseline != nil {
		pairs = newPairing(v, windows, c)
	}
	for ; c.outcomes.Of(v.Name); c.outcomes.Next() {
		r := c.outcomes.run(v.Name)
		policies.read(c.policies, r)
		windows.read(c.metrics, r)
		scores.read(c.scores, r)
		if reader.Err() != nil {
			return
		}
		if r.finished() {
			equilibrium := learning.add(r, policies, anyFitted(scores.seats))
			metrics.add(windows, equilibrium)
			scorer.add(scores.seats)
		}
		if pairs != nil {
			pairs.add(reader, r)
		}
	}
	learning.finish()
	metrics.finish()
	scorer.finish(v)
	if pairs != nil {
		v.Comparison = pairs.finish()
	}
}
