package stats

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// FitUpdates is how many of the last updates the power law is fitted to.
const FitUpdates = 50

const (
	folds      = 20    // how many groups of replications the jackknife leaves out in turn
	onePercent = 0.01  // the error that counts as reached
	zeroNorm   = 1e-10 // an equilibrium's gain or offset below this is a solver's rounding of 0
)

// Error is the mean error in one [Part] of the policies. At update k a replication's is
//
//	maxₘ ‖Fₘ(k) − Fₘ*‖ / ‖Fₘ*‖
//
// against the equilibrium in force, and its time is the tick at which the seat with the largest error made that update.
type Error struct {
	// Absolute says that the error is not divided, since some Fₘ* is 0.
	Absolute bool
	Last     Statistic
	// Theta0 and Theta1 are those of θ₀·t^−θ₁, fitted to the last FittedUpdates.
	// There is no fit where the market changes.
	Theta0, Theta1 Statistic
	FittedUpdates  int
	// TicksToOnePercent is the time from which the mean error stays below that,
	// and Speedup the baseline's over the variant's.
	TicksToOnePercent, Speedup Statistic
	// Curve has a point an update, if curves are kept.
	Curve []Point
}

// errorSamples gathers an [Error].
type errorSamples struct {
	part                    Part
	absolute, marketChanges bool
	lastUpdate              int64 // the last that counts, or 0
	lastRegime              int64 // the tick at which that starts
	runs                    int
	constant                []int // the seats of a replication that have their first policy at every update
	steps                   []step
}

type step struct {
	update      int64
	tick, error sample
	byFold      [folds]float64 // sums of errors
}

func newErrorSamples(part Part, all regimes, lastUpdate int64) *errorSamples {
	e := &errorSamples{part: part, lastUpdate: lastUpdate, marketChanges: len(all) > 1}
	e.lastRegime = all[len(all)-1].From
	isZero := func(seat [2][]float64) bool { return floats.Norm(seat[part], 2) < zeroNorm }
	for _, regime := range all {
		for _, t := range regime.targets {
			e.absolute = e.absolute || slices.ContainsFunc(t, isZero)
		}
	}
	return e
}

func (e *errorSamples) add(p policyRows, learners []int, targetAt func(tick int64) target) {
	errorAt := func(m, row int, tick int64) float64 {
		t := targetAt(tick)
		gap := floats.Distance(p[m].at(e.part, row), t[m][e.part], 2)
		if e.absolute {
			return gap
		}
		return gap / floats.Norm(t[m][e.part], 2)
	}
	e.constant = e.constant[:0]
	for m := range p {
		if !p[m].changes() {
			e.constant = append(e.constant, m)
		}
	}
	if e.runs == 0 {
		for _, update := range p[learners[0]].updates {
			if e.lastUpdate == 0 || update <= e.lastUpdate {
				e.steps = append(e.steps, step{update: update})
			}
		}
	}
	fold := e.runs % folds
	e.runs++
	// Thinning is alike everywhere but for a seat's last row, so one update has one
	// row number. The first that some learner lacks ends the curve.
	for row := range e.steps {
		s := &e.steps[row]
		worst := -1.0
		var tick int64
		for _, m := range learners {
			if row >= len(p[m].updates) || p[m].updates[row] != s.update {
				e.steps = e.steps[:row]
				return
			}
			if seatError := errorAt(m, row, p[m].ticks[row]); seatError > worst {
				worst = seatError
				tick = p[m].ticks[row]
			}
		}
		for _, m := range e.constant {
			worst = max(worst, errorAt(m, 0, tick))
		}
		s.tick.add(float64(tick))
		s.error.add(worst)
		s.byFold[fold] += worst
	}
}

// finish is nil if no replication was added. So it is if the market changes after the
// last update, whose error is then against an equilibrium that no longer holds.
func (e *errorSamples) finish(keepCurve bool) *Error {
	if len(e.steps) == 0 || e.steps[len(e.steps)-1].tick.mean < float64(e.lastRegime) {
		return nil
	}
	curve := make([]Point, len(e.steps))
	for i, s := range e.steps {
		curve[i] = Point{s.tick.mean, s.error.estimate()}
	}
	fitted := curve[max(1, len(curve)-FitUpdates):]
	if e.marketChanges {
		fitted = nil
	}
	theta0, theta1 := powerLaw(fitted)
	result := &Error{
		Absolute:          e.absolute,
		Last:              curve[len(curve)-1].Statistic,
		Theta0:            exactly(theta0),
		Theta1:            e.jackknife(theta1, fitted),
		FittedUpdates:     len(fitted),
		TicksToOnePercent: exactly(staysUnder(curve, onePercent)),
		Speedup:           Undefined,
	}
	if keepCurve {
		result.Curve = curve
	}
	return result
}

// jackknife gives θ₁ an interval, from its fit without each group of replications in
// turn. The regression's own would be too narrow, since the points share their runs.
func (e *errorSamples) jackknife(theta1 float64, fitted []Point) Statistic {
	result := exactly(theta1)
	result.N = e.runs
	groups := min(e.runs, folds)
	if groups < 2 {
		return result
	}
	var refits sample
	without := slices.Clone(fitted)
	for g := range groups {
		members := (e.runs - g + folds - 1) / folds
		others := float64(e.runs - members)
		for i, s := range e.steps[len(e.steps)-len(fitted):] {
			without[i].Mean = (floats.Sum(s.byFold[:g]) + floats.Sum(s.byFold[g+1:])) / others
		}
		_, refit := powerLaw(without)
		refits.add(refit)
	}
	if refits.n == groups {
		half := student(groups-1) * math.Sqrt(refits.squares*float64(groups-1)/float64(groups))
		result.Low = theta1 - half
		result.High = theta1 + half
	}
	return result
}

// powerLaw fits θ₀·t^−θ₁ by least squares on the logarithms. It needs three points, all positive.
func powerLaw(curve []Point) (theta0, theta1 float64) {
	if len(curve) < 3 {
		return math.NaN(), math.NaN()
	}
	x := make([]float64, len(curve))
	y := make([]float64, len(curve))
	for i, p := range curve {
		x[i] = math.Log(p.X)
		y[i] = math.Log(p.Mean)
	}
	intercept, slope := stat.LinearRegression(x, y, nil, false)
	return math.Exp(intercept), -slope
}

// staysUnder is the tick from which the curve stays under a level, or NaN if it ends above.
func staysUnder(curve []Point, level float64) float64 {
	tick := math.NaN()
	for i := len(curve) - 1; i >= 0 && curve[i].Mean < level; i-- {
		tick = curve[i].X
	}
	return tick
}
