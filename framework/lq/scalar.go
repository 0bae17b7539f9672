package lq

import "math"

// scalar is a [control] with one state and one action, which has closed forms.
type scalar struct {
	rho, drift, a, b, noise float64
	xx, ux, uu, x1, u1      float64
	maxGain, maxOffset      float64 // +Inf for none
}

func (c *control) isScalar() bool { return len(c.b.v) == 1 }

func (c *control) scalar() *scalar {
	return &scalar{
		c.rho, c.drift.v[0], c.a.v[0], c.b.v[0], c.noise.v[0],
		c.xx.v[0], c.ux.v[0], c.uu.v[0], c.x1.v[0], c.u1.v[0], limit(c.maxGain), limit(c.maxOffset),
	}
}

func limit(bound float64) float64 {
	if bound == 0 {
		return math.Inf(1)
	}
	return bound
}

func scalarRule(gain, offset float64) rule {
	return rule{column([]float64{gain}), column([]float64{offset})}
}

// stage is the coefficient of x² in a tick's cost under a gain.
func (s *scalar) stage(gain float64) float64 { return s.xx + gain*(s.uu*gain-2*s.ux) }

// optimum is the best stabilising policy, bounds aside. P is the larger root of
//
//	ρB²P² + hP + N² − QR = 0,   h = R(1 − ρA²) + ρB(2AN − BQ)
func (s *scalar) optimum() (gain, offset float64, err error) {
	lead, last := s.rho*s.b*s.b, s.ux*s.ux-s.xx*s.uu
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
	case d > 0 && root > 0 && s.rho*k*k < 1 && finite(gain, offset):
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

func (s *scalar) optimalRule() (rule, error) {
	gain, offset, err := s.optimum()
	return scalarRule(gain, offset), err
}

// stable is the open interval of gains with √ρ|A − BF| < 1.
func (s *scalar) stable() (low, high float64) {
	reach := 1 / math.Sqrt(s.rho)
	switch {
	case s.b != 0:
		low, high = (s.a-reach)/s.b, (s.a+reach)/s.b
		return min(low, high), max(low, high)
	case math.Abs(s.a) < reach:
		return math.Inf(-1), math.Inf(1)
	}
	return 0, 0
}

// plunges says whether some admissible gain lets the state grow at a profit, so
// that the cost is −∞. It is the test in the paper's lemma on the feasible set.
func (s *scalar) plunges() bool {
	low, high := s.stable()
	return s.plungesOn(-s.maxGain, min(low, s.maxGain)) || s.plungesOn(max(high, -s.maxGain), s.maxGain)
}

func (s *scalar) plungesOn(from, to float64) bool {
	const far = 1e100 // stands for an infinite end, where the stage cost would be ∞ − ∞
	from, to = max(from, -far), min(to, far)
	if from > to {
		return false
	}
	gain := from
	if s.uu > 0 {
		gain = min(max(s.ux/s.uu, from), to)
	} else if s.stage(to) < s.stage(from) {
		gain = to
	}
	if least := s.stage(gain); least != 0 {
		return least < 0
	}
	// With no term in x², the term in x decides.
	return s.rho*math.Abs(s.a-s.b*gain) >= 1 && (s.x1 != gain*s.u1 || s.ux != gain*s.uu)
}

// trial is a gain with its best admissible offset. The cost is (1 − ρ)J less a
// constant, and slope is half its derivative in the gain.
type trial struct{ gain, offset, cost, slope float64 }

// try is [control.try] for scalars, from a state with the given mean and variance.
func (s *scalar) try(gain, mean, variance float64) trial {
	k := s.a - s.b*gain
	lag, decay, stage := 1-s.rho*k, 1-s.rho*k*k, s.stage(gain)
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
		return trial{gain: gain, cost: math.Inf(-1)}
	default:
		offset = -math.Copysign(s.maxOffset, g)
		pull = h*offset + g
	}
	x := rest + s.rho*s.b*offset/lag
	spread := (s.rho*s.noise + (1-s.rho)*(variance+(mean-x)*(mean-x)/s.rho)) / decay
	u := offset - gain*x
	cost := x*(s.xx*x+2*s.x1) + u*(s.uu*u+2*s.ux*x+2*s.u1) + stage*spread
	return trial{gain, offset, cost, e*spread - pull*x}
}

// bounded is the paper's Algorithm 2: the best admissible policy over a grid of
// gains, with each valley refined by bisection on the slope.
func (s *scalar) bounded(mean, variance float64) (gain, offset float64, err error) {
	const cells, far = 64, 1e30
	low, high := s.stable()
	low, high = max(low, -far), min(high, far)
	margin := 1e-11 * (high - low)
	low, high = low+margin, high-margin
	from, to := max(low, -s.maxGain), min(high, s.maxGain)
	if !(from < to) {
		return 0, 0, errUnstable
	}
	left := s.try(from, mean, variance)
	best, lowest := trial{cost: math.Inf(1)}, left.cost
	if left.slope >= 0 {
		best = left
	}
	for i := 1; i <= cells; i++ {
		along := float64(i) / cells
		along *= along * (3 - 2*along) // denser at the ends, where the cost turns fastest
		right := s.try((1-along)*from+along*to, mean, variance)
		if left.slope < 0 && right.slope >= 0 {
			best = cheaper(best, s.refine(left, right, mean, variance))
		}
		left, lowest = right, min(lowest, right.cost)
	}
	if left.slope < 0 {
		best = cheaper(best, left)
	}
	switch {
	case math.IsInf(lowest, -1) || math.IsInf(best.cost, -1):
		return 0, 0, errUnbounded
	case !finite(best.cost, best.offset):
		return 0, 0, errNotFinite
	case best.gain == low || best.gain == high:
		return 0, 0, errNoOptimum
	}
	return best.gain, best.offset, nil
}

func (s *scalar) refine(left, right trial, mean, variance float64) trial {
	for i := 0; i < 200 && right.slope != 0; i++ {
		middle := (left.gain + right.gain) / 2
		if middle == left.gain || middle == right.gain {
			break
		}
		if t := s.try(middle, mean, variance); t.slope < 0 {
			left = t
		} else {
			right = t
		}
	}
	return right
}

func cheaper(a, b trial) trial {
	if b.cost < a.cost {
		return b
	}
	return a
}
