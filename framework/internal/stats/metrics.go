package stats

import (
	"strings"

	"github.com/oligo-sim/oligo/framework/internal/oracle"
)

// The span ends at spanEnd, or where the shortest replication does, and starts at a twentieth of that.
const (
	spanEnd   = 1_000_000
	spanRatio = 20
)

// Series is a quantity by window, over the windows that all finished replications completed.
type Series struct {
	Last Statistic
	// Curve is empty unless curves are kept.
	Curve []Point
}

// Metric holds the statistics of one of the market's metrics.
type Metric struct {
	Name string
	// IsShare says that the metric is a share of the sampled ticks. It then has only a Percent.
	IsShare bool
	Percent Statistic
	// HasBias says that every equilibrium has a value to subtract. The Curve is then that of the bias.
	HasBias    bool
	Mean, Bias Statistic
	Series
}

func newMetric(name string) *Metric {
	return &Metric{Name: name, Percent: Undefined, Mean: Undefined, Bias: Undefined, Series: Series{Last: Undefined}}
}

// seriesSamples gathers a [Series].
type seriesSamples struct {
	windows  []Interval
	last     sample
	byWindow []sample
}

func newSeriesSamples(windows []Interval, keepCurve bool) seriesSamples {
	s := seriesSamples{windows: windows}
	if keepCurve {
		s.byWindow = make([]sample, len(windows))
	}
	return s
}

// add takes the value in window k, and the reference to draw it against.
func (s *seriesSamples) add(k int, x, reference float64) {
	if k < len(s.byWindow) {
		s.byWindow[k].add(x - reference)
	}
	if k == len(s.windows)-1 {
		s.last.add(x)
	}
}

func (s *seriesSamples) finish(place func(Interval) float64) Series {
	series := Series{Last: s.last.estimate()}
	for k, window := range s.byWindow {
		if window.n > 0 {
			series.Curve = append(series.Curve, Point{place(s.windows[k]), window.estimate()})
		}
	}
	return series
}

func atMiddle(window Interval) float64 { return (float64(window.From) + float64(window.To)) / 2 }

func atEnd(window Interval) float64 { return float64(window.To) }

// metricSample gathers a [Metric].
type metricSample struct {
	// references holds each equilibrium's value, or nothing unless all have one.
	references        []float64
	mean, bias, share sample
	series            seriesSamples
}

func references(solution *oracle.Solution, metric string) []float64 {
	var values []float64
	for _, profile := range solution.Equilibria {
		value, ok := profile.Metrics[metric]
		if !ok || !value.Defined() {
			return nil
		}
		values = append(values, float64(value))
	}
	return values
}

// metricSamples gathers all that a variant has from metrics.csv.
type metricSamples struct {
	variant              *Variant
	metrics              []metricSample
	distance, trajectory seriesSamples
}

func newMetricSamples(v *Variant, rows *windowRows) *metricSamples {
	end := min(v.Shortest, spanEnd)
	v.Span = Interval{end / spanRatio, end}
	windows := completeWindows(v.Shortest)
	s := &metricSamples{
		variant:    v,
		distance:   newSeriesSamples(windows, v.hasCurves),
		trajectory: newSeriesSamples(windows, v.hasCurves),
	}
	for _, name := range rows.names[:rows.metrics] {
		s.metrics = append(s.metrics, metricSample{
			references: references(v.Solution, name),
			series:     newSeriesSamples(windows, v.hasCurves),
		})
	}
	return s
}

func (s *metricSamples) add(rows *windowRows, equilibrium int) {
	for k := range rows.windows {
		s.distance.add(k, rows.distance(k), 0)
		s.trajectory.add(k, rows.largestGap(k), 0)
	}
	for i := range s.metrics {
		m := &s.metrics[i]
		reference := 0.0
		if m.references != nil {
			reference = m.references[equilibrium]
		}
		var inSpan, unweighted weighted
		for k, window := range rows.windows {
			x := rows.row(k)[i]
			inSpan.add(x, float64(window.overlap(s.variant.Span)))
			unweighted.add(x, 1)
			m.series.add(k, x, reference)
		}
		m.mean.add(inSpan.mean())
		m.bias.add(inSpan.mean() - reference)
		m.share.add(unweighted.mean())
	}
}

func (s *metricSamples) finish() {
	v := s.variant
	v.Distance = s.distance.finish(atEnd)
	v.Trajectory = s.trajectory.finish(atMiddle)
	for i, samples := range s.metrics {
		m := newMetric(v.Spec.Metrics[i])
		v.Metrics = append(v.Metrics, m)
		m.IsShare = strings.HasPrefix(m.Name, "negative_")
		if m.IsShare {
			m.Percent = exactly(100 * samples.share.estimate().Mean)
			continue
		}
		m.Mean = samples.mean.estimate()
		m.Series = samples.series.finish(atMiddle)
		m.HasBias = samples.references != nil
		if m.HasBias {
			m.Bias = samples.bias.estimate()
		}
	}
}
