package stats

// Series is a quantity by window. It stops at the last window that all finished
// replications completed, so that every point is a mean over the same ones.
type Series struct {
	Last Statistic
	// Curve is empty unless curves are kept.
	Curve []Point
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
