package record

import (
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/internal/engine"
	"github.com/oligo-sim/oligo/framework/internal/score"
)

// window is a row of metrics.csv.
type window struct {
	first, ticks int64
	metrics      []float64 // as Columns lists them
	scores       score.WindowScores
	// samples counts the ticks that the market was asked about, and leftOut those that some metric left out.
	samples, leftOut int64
}

func (r *recorder) Closed(now *engine.Status, closed *engine.Window) error {
	w := &window{
		first:   closed.First,
		ticks:   closed.Moments.Count,
		metrics: slices.Repeat([]float64{math.NaN()}, len(r.columns.metrics)),
		scores:  r.tracker.Closed(now, closed),
	}
	for i, metric := range r.spec.Metrics {
		if !metric.Sampled {
			w.metrics[r.metricColumns[i]] = metric.Form.Mean(closed.Moments)
		}
	}
	r.windows = append(r.windows, w)
	return r.sampler.add(w, closed.Samples)
}

func (r *recorder) appendWindows(rows []byte) []byte {
	for i, w := range r.windows {
		rows = r.startRow(rows, int64(i+1), w.first, w.ticks)
		rows = appendNumbers(rows, w.metrics...)
		rows = appendNumbers(rows, w.scores.Distance)
		rows = appendPadded(rows, w.scores.ActionGaps, r.columns.gaps)
		rows = append(rows, '\n')
	}
	return rows
}

// sampler gathers sampled ticks from many windows, to ask the market about them in one call.
type sampler struct {
	market   cohort.Market
	tickSize int
	columns  []int // of the sampled metrics, in a window's metrics

	waiting []batch
	ticks   []float64
	values  []float64
}

// batch is one window's share of the waiting ticks.
type batch struct {
	window *window
	ticks  int
}

func (s *sampler) add(w *window, ticks []float64) error {
	const numbersPerCall = 1 << 15
	if len(s.columns) == 0 || len(ticks) == 0 {
		return nil
	}
	s.waiting = append(s.waiting, batch{w, len(ticks) / s.tickSize})
	s.ticks = append(s.ticks, ticks...)
	if len(s.ticks) < numbersPerCall {
		return nil
	}
	return s.flush()
}

func (s *sampler) flush() error {
	if len(s.waiting) == 0 {
		return nil
	}
	size := len(s.ticks) / s.tickSize * len(s.columns)
	s.values = slices.Grow(s.values[:0], size)[:size]
	if err := s.market.Sample(s.values, s.ticks); err != nil {
		return err
	}
	values := s.values
	for _, b := range s.waiting {
		count := b.ticks * len(s.columns)
		b.window.average(s.columns, values[:count])
		values = values[count:]
	}
	s.waiting = s.waiting[:0]
	s.ticks = s.ticks[:0]
	return nil
}

// average stores each sampled metric's mean over the ticks that it does not leave out.
func (w *window) average(columns []int, values []float64) {
	for i, column := range columns {
		var sum, count float64
		for at := i; at < len(values); at += len(columns) {
			if !math.IsNaN(values[at]) {
				sum += values[at]
				count++
			}
		}
		w.metrics[column] = sum / count
	}
	for row := range slices.Chunk(values, len(columns)) {
		w.samples++
		if slices.ContainsFunc(row, math.IsNaN) {
			w.leftOut++
		}
	}
}
