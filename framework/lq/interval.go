package lq

import "math"

// interval encloses a number. Each operation rounds outwards, and keeps an end
// that is exactly zero. An interval with low > high is empty.
type interval struct{ low, high float64 }

var (
	everything = interval{math.Inf(-1), math.Inf(1)}
	nothing    = interval{math.Inf(1), math.Inf(-1)}
)

func exactly(v float64) interval { return interval{v, v} }

func outwards(low, high float64) interval {
	const ulp = 0x1p-52
	if math.IsNaN(low) || math.IsNaN(high) {
		return everything
	}
	return interval{low * (1 - math.Copysign(ulp, low)), high * (1 + math.Copysign(ulp, high))}
}

func (a interval) empty() bool { return a.low > a.high }

func (a interval) width() float64 { return a.high - a.low }

func (a interval) middle() float64 { return (a.low + a.high) / 2 }

func (a interval) intersect(b interval) interval {
	return interval{max(a.low, b.low), min(a.high, b.high)}
}

func (a interval) hull(b interval) interval { return interval{min(a.low, b.low), max(a.high, b.high)} }

func (a interval) plus(b interval) interval { return outwards(a.low+b.low, a.high+b.high) }

func (a interval) minus(b interval) interval { return outwards(a.low-b.high, a.high-b.low) }

func (a interval) scaled(s float64) interval {
	switch {
	case s > 0:
		return outwards(s*a.low, s*a.high)
	case s < 0:
		return outwards(s*a.high, s*a.low)
	}
	return interval{}
}

func (a interval) times(b interval) interval { return a.scaled(b.low).hull(a.scaled(b.high)) }

// dividedBy encloses every x with b·x = a.
func (a interval) dividedBy(b interval) interval {
	zero := func(c interval) bool { return c.low <= 0 && c.high >= 0 }
	switch {
	case zero(b) && zero(a), b.low < 0 && b.high > 0:
		return everything
	case b.low == 0 && b.high == 0:
		return nothing
	case b.high <= 0:
		return a.times(outwards(-1/math.Abs(b.high), 1/b.low))
	}
	return a.times(outwards(1/b.high, 1/math.Abs(b.low)))
}
