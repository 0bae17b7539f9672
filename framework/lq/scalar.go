package lq

import (
	"math"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// scalar is a [control] with one state and one action, which has closed forms.
type scalar struct {
	rho, drift, a, b, noise float64
	xx, ux, uu, x1, u1      float64
	maxGain, maxOffset      float64 // +Inf for none
}

func (c *control) isScalar() bool { return len(c.b.Data) == 1 }

func (c *control) scalar() *scalar {
	return &scalar{
		c.rho, c.drift.Data[0], c.a.Data[0], c.b.Data[0], c.noise.Data[0],
		c.xx.Data[0], c.ux.Data[0], c.uu.Data[0], c.x1.Data[0], c.u1.Data[0], orInfinity(c.maxGain), orInfinity(c.maxOffset),
	}
}

func orInfinity(bound float64) float64 {
	if bound == 0 {
		return math.Inf(1)
	}
	return bound
}

func scalarRule(gain, offset float64) rule {
	return rule{numeric.Column([]float64{gain}), numeric.Column([]float64{offset})}
}

// stageCost is the coefficient of x² in a tick's cost under a gain.
func (s *scalar) stageCost(gain float64) float64 { return s.xx + gain*(s.uu*gain-2*s.ux) }

// optimum is the best stabilising policy, bounds aside. P is the larger root of
//
//	ρB²P² + hP + N² − QR = 0,   h = R(1 − ρA²) + ρB(2AN − BQ)
func (s *scalar) optimum() (gain, offset float64, err error) {
	lead := s.rho * s.b * s.b
	last := s.ux*s.ux - s.xx*s.uu
	h := s.uu*(1-s.rho*s.a*s.a) + s.rho*s.b*(2*s.a*s.ux-s.b*s.xx)
	root := math.Sqrt(h*h - 4*lead*last)
	p := -2 * last / (h + root)
	if h <= 0 {
		p = (root - h) / (2 * lead)
	}
	d := s.uu + lead*p
	gain = (s.ux + s.rho*s.b*p*s.a) / d
	k := s.a - s.b*gain
	offset = -(s.u1 + s.rho*s.b*(p*s.drift+s.x1-gain*s.u1)/(1-s.rho*k)) / d
	switch {
	case d > 0 && root > 0 && s.rho*k*k < 1 && numeric.Finite(gain, offset):
		return gain, offset, nil
	case s.b == 0 && s.rho*s.a*s.a >= 1:
		return 0, 0, errUnstable
	case s.uu == 0 && s.ux == 0 && s.u1 == 0 && (s.b == 0 || s.xx == 0 && s.x1 == 0):
		if s.rho*s.a*s.a >= 1 { // the action changes no cost, so any that stabilises will do
			return s.a / s.b, 0, nil
		}
		return 0, 0, nil
	case d < 0 || s.uu < 0 && s.b == 0:
		return 0, 0, errConcave
	case d == 0 || s.uu == 0 && s.b == 0:
		return 0, 0, errUnbounded
	}
	return 0, 0, errNoOptimum
}

// stableGains is the open interval of gains with √ρ|A − BF| < 1.
func (s *scalar) stableGains() (low, high float64) {
	reach := 1 / math.Sqrt(s.rho)
	switch {
	case s.b != 0:
		low = (s.a - reach) / s.b
		high = (s.a + reach) / s.b
		return min(low, high), max(low, high)
	case math.Abs(s.a) < reach:
		return math.Inf(-1), math.Inf(1)
	}
	return 0, 0
}

// unboundedBelow says whether some admissible gain lets the state grow at a profit, so
// that the cost is −∞. It is the test in the paper's lemma on the feasible set.
func (s *scalar) unboundedBelow() bool {
	low, high := s.stableGains()
	return s.unboundedBetween(-s.maxGain, min(low, s.maxGain)) || s.unboundedBetween(max(high, -s.maxGain), s.maxGain)
}

func (s *scalar) unboundedBetween(from, to float64) bool {
	const far = 1e100 // stands for an infinite end, where the stage cost would be ∞ − ∞
	from = max(from, -far)
	to = min(to, far)
	if from > to {
		return false
	}
	gain := from
	if s.uu > 0 {
		gain = min(max(s.ux/s.uu, from), to)
	} else if s.stageCost(to) < s.stageCost(from) {
		gain = to
	}
	if least := s.stageCost(gain); least != 0 {
		return least < 0
	}
	// With no term in x², the term in x decides.
	return s.rho*math.Abs(s.a-s.b*gain) >= 1 && (s.x1 != gain*s.u1 || s.ux != gain*s.uu)
}

// scalarCandidate is a gain with its best admissible offset. The cost is (1 − ρ)J less a
// constant, and slope is half its derivative in the gain.
type scalarCandidate struct{ gain, offset, cost, slope float64 }

// withBestOffset is [control.withBestOffset] for scalars, from a state with the given mean and variance.
func (s *scalar) withBestOffset(gain, mean, variance float64) scalarCandidate {
	k := s.a - s.b*gain
	lag := 1 - s.rho*k
	decay := 1 - s.rho*k*k
	stage := s.stageCost(gain)
	p := stage / decay
	e := s.uu*gain - s.ux - s.rho*s.b*p*k
	rest := ((1-s.rho)*mean + s.rho*s.drift) / lag
	// In the offset f the cost is hf² + 2gf and a constant.
	h := s.uu + s.rho*s.b*(s.b*p-2*e/lag)
	g := s.u1 + s.rho*s.b*(p*s.drift+s.x1-gain*s.u1)/lag - e*rest
	offset, pull := -g/h, 0.0
	switch {
	case h == 0 && g == 0:
		offset = 0
	case h > 0 && math.Abs(offset) <= s.maxOffset:
	case math.IsInf(s.maxOffset, 1):
		return scalarCandidate{gain: gain, cost: math.Inf(-1)}
	default:
		offset = -math.Copysign(s.maxOffset, g)
		pull = h*offset + g
	}
	x := rest + s.rho*s.b*offset/lag
	spread := (s.rho*s.noise + (1-s.rho)*(variance+(mean-x)*(mean-x)/s.rho)) / decay
	u := offset - gain*x
	cost := x*(s.xx*x+2*s.x1) + u*(s.uu*u+2*s.ux*x+2*s.u1) + stage*spread
	return scalarCandidate{gain, offset, cost, e*spread - pull*x}
}

// searchBounds is the paper's Algorithm 2: the best admissible policy over a grid of
// gains, with each valley refined by bisection on the slope.
func (s *scalar) searchBounds(mean, variance float64) (gain, offset float64, err error) {
	const cells, far = 64, 1e30
	low, high := s.stableGains()
	low = max(low, -far)
	high = min(high, far)
	margin := 1e-11 * (high - low)
	low, high = low+margin, high-margin
	from := max(low, -s.maxGain)
	to := min(high, s.maxGain)
	if !(from < to) {
		return 0, 0, errUnstable
	}
	left := s.withBestOffset(from, mean, variance)
	best := scalarCandidate{cost: math.Inf(1)}
	lowest := left.cost
	if left.slope >= 0 {
		best = left
	}
	for i := 1; i <= cells; i++ {
		along := float64(i) / cells
		along *= along * (3 - 2*along) // denser at the ends, where the cost turns fastest
		right := s.withBestOffset((1-along)*from+along*to, mean, variance)
		if left.slope < 0 && right.slope >= 0 {
			best = cheaper(best, s.refine(left, right, mean, variance))
		}
		left = right
		lowest = min(lowest, right.cost)
	}
	if left.slope < 0 {
		best = cheaper(best, left)
	}
	switch {
	case math.IsInf(lowest, -1) || math.IsInf(best.cost, -1):
		return 0, 0, errUnbounded
	case !numeric.Finite(best.cost, best.offset):
		return 0, 0, errNotFinite
	case best.gain == low || best.gain == high:
		return 0, 0, errNoOptimum
	}
	return best.gain, best.offset, nil
}

func (s *scalar) refine(left, right scalarCandidate, mean, variance float64) scalarCandidate {
	for i := 0; i < 200 && right.slope != 0; i++ {
		middle := (left.gain + right.gain) / 2
		if middle == left.gain || middle == right.gain {
			break
		}
		if t := s.withBestOffset(middle, mean, variance); t.slope < 0 {
			left = t
		} else {
			right = t
		}
	}
	return right
}

func cheaper(a, b scalarCandidate) scalarCandidate {
	if b.cost < a.cost {
		return b
	}
	return a
}
