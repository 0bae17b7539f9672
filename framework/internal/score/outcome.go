package score

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// converged says whether the last quarter of a trail of rounds lies within the
// tolerance of the equilibrium.
func converged(trail []point, tolerance float64) bool {
	last := trail[len(trail)-max(1, len(trail)/4):]
	return !slices.ContainsFunc(last, func(p point) bool { return !(p.distance() <= tolerance) })
}

// average is the mean of a trail. Where a bound binds, learners hover, and this is what converges.
func average(trail []point) point {
	mean := make(point, len(trail[0]))
	for m := range mean {
		mean[m] = make([]float64, len(trail[0][m]))
		for _, p := range trail {
			floats.AddScaled(mean[m], 1/float64(len(trail)), p[m])
		}
	}
	return mean
}

// cycleLength is the number of rounds in which a trail repeats, or 0 if it does not
// cycle. A cycle takes steps larger than the tolerance, which do not die down,
// and comes back to within half a step of where it was. Noise fails the last
// test, since it is as far from any earlier round as from the one before; and so
// does a slow drift, which only gets further away.
//
// Noise can keep up a swing about an equilibrium that is stable, but only just,
// for many rounds. So a cycle that is centred on a stable one must repeat far more exactly.
func cycleLength(trail []point, tolerance float64, stable bool) int {
	const leastRounds = 8
	if len(trail) < leastRounds {
		return 0
	}
	half := len(trail) / 2
	step := travel(trail, 1)
	kept, within := 0.8, step/2
	if stable && average(trail).distance() <= max(step/4, 2*tolerance) {
		kept, within = 0.95, step/20
	}
	if early, late := travel(trail[:half], 1), travel(trail[half:], 1); late <= tolerance || late < kept*early {
		return 0
	}
	for lag := 2; lag <= half; lag++ {
		if travel(trail, lag) <= within {
			return lag
		}
	}
	return 0
}

// travel is the root-mean-square distance between rounds that lie a lag apart.
func travel(trail []point, lag int) float64 {
	sum := 0.0
	for t := lag; t < len(trail); t++ {
		sum += square(trail[t].gap(trail[t-lag]))
	}
	return math.Sqrt(sum / float64(len(trail)-lag))
}
