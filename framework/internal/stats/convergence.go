package stats

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const (
	fitUpdates = 50    // how many of the last updates the power law is fitted to
	folds      = 20    // how many groups of replications the jackknife leaves out in turn
	onePercent = 0.01  // the error that counts as reached
	zeroNorm   = 1e-10 // an equilibrium's gain or offset below this is a solver's rounding of 0
)

// Point is an estimate at a tick.
type Point struct {
	Tick float64
	Estimate
}

// convergence gathers the paper's error in one part of the policies, by update k:
//
//	RE(k) = maxₘ ‖Fₘ(k) − Fₘ*‖ / ‖Fₘ*‖
//
// and the tick at which the seat with the largest error made that update.
type convergence struct {
	part     int
	absolute bool
	limit    int64 // the last update that counts, or 0
	runs     int
	steps    []step
}

type step struct {
	update      int64
	tick, error sample
	byFold      [folds]float64 // sums of errors
}

func newConvergence(part int, all []target, limit int64) *convergence {
	c := &convergence{part: part, limit: limit}
	for _, t := range all {
		for _, seat := range t {
			c.absolute = c.absolute || floats.Norm(seat[part], 2) < zeroNorm
		}
	}
	return c
}

func (c *convergence) add(p play, learners []int, t target) {
	errorAt := func(m, row int) float64 {
		gap := floats.Distance(p[m].at(c.part, row), t[m][c.part], 2)
		if c.absolute {
			return gap
		}
		return gap / floats.Norm(t[m][c.part], 2)
	}
	// A seat that never changes its policy has its first error at every update.
	held := 0.0
	for m := range p {
		if !p[m].changes() {
			held = max(held, errorAt(m, 0))
		}
	}
	if c.runs++; c.runs == 1 {
		for _, k := range p[learners[0]].updates {
			if c.limit == 0 || k <= c.limit {
				c.steps = append(c.steps, step{update: k})
			}
		}
	}
	// Thinning is alike everywhere but for a seat's last row, so one update has one
	// row number. The first that some learner lacks ends the curve.
	for row := range c.steps {
		s := &c.steps[row]
		worst, tick := -1.0, int64(0)
		for _, m := range learners {
			if row >= len(p[m].updates) || p[m].updates[row] != s.update {
				c.steps = c.steps[:row]
				return
			}
			if e := errorAt(m, row); e > worst {
				worst, tick = e, p[m].ticks[row]
			}
		}
		s.tick.add(float64(tick))
		s.error.add(max(worst, held))
		s.byFold[(c.runs-1)%folds] += max(worst, held)
	}
}

// finish stores the figures, and returns the mean error by update.
func (c *convergence) finish(v *Variant) []Point {
	if len(c.steps) == 0 {
		return nil
	}
	curve := make([]Point, len(c.steps))
	for i, s := range c.steps {
		curve[i] = Point{s.tick.mean, s.error.estimate()}
	}
	name := Parts[c.part]
	fitted := curve[max(1, len(curve)-fitUpdates):]
	theta0, theta1 := powerLaw(fitted)
	v.set(name+".theta0", theta0)
	v.setEstimate(name+".theta1", c.jackknife(theta1, fitted))
	v.set(name+".fitted_updates", float64(len(fitted)))
	v.setEstimate(name+".error", curve[len(curve)-1].Estimate)
	v.set(name+".ticks_to_1_percent", staysUnder(curve, onePercent))
	if v.set(name+".absolute", 0); c.absolute {
		v.set(name+".absolute", 1)
	}
	return curve
}

// jackknife gives θ₁ an interval, from its fit without each group of replications in
// turn. The regression's own would be too narrow, since the points share their runs.
func (c *convergence) jackknife(theta1 float64, fitted []Point) Estimate {
	groups := min(c.runs, folds)
	var refits sample
	without := slices.Clone(fitted)
	for g := 0; g < groups && groups > 1; g++ {
		others := float64(c.runs - (c.runs-g+folds-1)/folds)
		for i, s := range c.steps[len(c.steps)-len(fitted):] {
			without[i].Mean = (floats.Sum(s.byFold[:g]) + floats.Sum(s.byFold[g+1:])) / others
		}
		_, refit := powerLaw(without)
		refits.add(refit)
	}
	half := math.NaN()
	if refits.n == groups {
		half = student(groups-1) * math.Sqrt(refits.squares*float64(groups-1)/float64(groups))
	}
	return Estimate{c.runs, theta1, theta1 - half, theta1 + half}
}

// powerLaw fits θ₀·t^−θ₁ by least squares on the logarithms. It needs three points, all positive.
func powerLaw(curve []Point) (theta0, theta1 float64) {
	if len(curve) < 3 {
		return math.NaN(), math.NaN()
	}
	x, y := make([]float64, len(curve)), make([]float64, len(curve))
	for i, p := range curve {
		x[i], y[i] = math.Log(p.Tick), math.Log(p.Mean)
	}
	intercept, slope := stat.LinearRegression(x, y, nil, false)
	return math.Exp(intercept), -slope
}

// staysUnder is the tick from which the curve stays under a level, or NaN if it ends above.
func staysUnder(curve []Point, level float64) float64 {
	tick := math.NaN()
	for i := len(curve) - 1; i >= 0 && curve[i].Mean < level; i-- {
		tick = curve[i].Tick
	}
	return tick
}
