package record

import (
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/internal/engine"
	"github.com/oligo-sim/oligo/framework/internal/score"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// window is a row of metrics.csv.
type window struct {
	first, ticks int64
	// cells holds the metrics, the distance and the action gaps.
	cells []float64
	// cost is the mean of all the players' costs together.
	cost float64
}

// Closed implements engine.Observer.
func (r *recorder) Closed(now *engine.Status, closed *engine.Window) error {
	ticks := closed.Moments
	w := &window{first: closed.First, ticks: ticks.Count, cells: slices.Repeat([]float64{math.NaN()}, len(r.columns.metrics)+1+r.columns.gaps)}
	r.windows = append(r.windows, w)
	for i, metric := range r.spec.Metrics {
		if !metric.Sampled {
			w.cells[r.places[i]] = metric.Form.Mean(ticks)
		}
	}
	for m, player := range r.spec.Players {
		cost := player.Cost.Mean(ticks)
		r.seats[m].cost += cost * float64(w.ticks)
		w.cost += cost
	}
	w.cells[len(r.columns.metrics)] = r.measure(now, closed)
	if len(closed.TwinSamples) > 0 {
		r.actionGaps(w.cells[len(r.columns.metrics)+1:], closed)
	}
	return r.sampler.add(r, w, closed.Samples)
}

// measure brings the profile up to the end of a window, and returns its distance.
func (r *recorder) measure(now *engine.Status, closed *engine.Window) float64 {
	r.profile = copyProfile(r.profile, now.Policies)
	whole := closed.Moments.Count == engine.WindowTicks(closed.First)
	for m := range r.seats {
		r.seats[m].fitted = closed.EveryTick[m] || r.seats[m].fitted && !whole
	}
	if whole {
		r.recent.Count = 0
	}
	if slices.ContainsFunc(r.seats, func(s seatRecord) bool { return s.fitted }) {
		r.recent.Merge(&closed.Moments)
		for m := range r.seats {
			if r.seats[m].fitted {
				r.profile[m] = score.Fit(r.spec, m, r.recent)
			}
		}
		r.trail.add(r.profile, now.Tick, r.variant.Outcomes.Rounds) // a window stands for a round
	}
	if len(r.yardsticks) == 0 {
		return math.NaN()
	}
	_, r.point = score.Nearest(r.yardsticks, r.point, r.profile)
	for m := range r.seats {
		seat, since := &r.seats[m], now.Seats[m].Since
		if seat.fitted {
			since = now.Tick
		}
		if !seat.near {
			seat.nearSince = since
		}
		seat.near = r.point.Seat(m) < 0.01
	}
	return r.point.Distance()
}

// actionGaps stores each seat's mean squared gap to the twin path, over the sampled ticks.
func (r *recorder) actionGaps(gaps []float64, closed *engine.Window) {
	size := r.layout.Size()
	for m, player := range r.spec.Players {
		sum := 0.0
		for row := r.layout.Action(m, 0); row < len(closed.Samples); row += size {
			for i := row; i < row+player.Actions; i++ {
				gap := closed.Samples[i] - closed.TwinSamples[i]
				sum += gap * gap
			}
		}
		gaps[m] = sum / float64(len(closed.Samples)/size)
	}
}

func (r *recorder) appendWindows(rows []byte) []byte {
	for i, w := range r.windows {
		rows = store.AppendInt(store.AppendInt(store.AppendInt(append(rows, r.key...), int64(i+1)), w.first), w.ticks)
		for _, cell := range w.cells {
			rows = store.AppendNumber(rows, cell)
		}
		rows = append(rows, '\n')
	}
	return rows
}

// sampler gathers sampled ticks from many windows, to ask the market about them in one call.
type sampler struct {
	places  []int // of the sampled metrics among the columns
	ticks   []float64
	values  []float64
	waiting []batch
	rows    int
}

// batch is one window's share of the waiting ticks.
type batch struct {
	recorder *recorder
	window   *window
	rows     int
}

func (s *sampler) add(r *recorder, w *window, ticks []float64) error {
	if len(s.places) == 0 || len(ticks) == 0 {
		return nil
	}
	rows := len(ticks) / r.layout.Size()
	s.ticks, s.waiting, s.rows = append(s.ticks, ticks...), append(s.waiting, batch{r, w, rows}), s.rows+rows
	if len(s.ticks) < 1<<15 {
		return nil
	}
	return s.flush(r.market)
}

func (s *sampler) flush(market cohort.Market) error {
	if s.rows == 0 {
		return nil
	}
	width := len(s.places)
	s.values = slices.Grow(s.values[:0], s.rows*width)[:s.rows*width]
	if err := market.Sample(s.values, s.ticks); err != nil {
		return err
	}
	values := s.values
	for _, b := range s.waiting {
		b.average(s.places, values[:b.rows*width])
		values = values[b.rows*width:]
	}
	s.ticks, s.waiting, s.rows = s.ticks[:0], s.waiting[:0], 0
	return nil
}

// average stores each sampled metric's mean over the ticks that it does not leave out.
func (b batch) average(places []int, values []float64) {
	for i, place := range places {
		sum, count := 0.0, 0.0
		for at := i; at < len(values); at += len(places) {
			if !math.IsNaN(values[at]) {
				sum, count = sum+values[at], count+1
			}
		}
		b.window.cells[place] = sum / count
	}
	for row := range slices.Chunk(values, len(places)) {
		b.recorder.samples++
		if slices.ContainsFunc(row, math.IsNaN) {
			b.recorder.leftOut++
		}
	}
}
