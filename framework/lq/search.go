package lq

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
)

const (
	// same is the relative distance within which two profiles count as one.
	same = 1e-6
	// exact is the relative residual at which Newton's method has nothing left to do.
	exact = 1e-14
	// maxEquilibria ends a search. M players can have 2^M − 1 with a scalar state.
	maxEquilibria = 1024
)

// search is the state of one call of [Solve].
type search struct {
	*model
	ctx         context.Context
	opts        Options
	contraction float64
	unit        units
	levers      []lever
	rng         *rand.Rand
	anchor      matrix // gains that stabilise

	allowance   int // the evaluations left to this start
	done, total int // starts

	roots     []matrix // of the gains' equations, whether or not they are equilibria
	outside   []rule   // would be equilibria, but for the bounds
	found     []equilibrium
	continuum bool  // some equilibrium is not isolated
	doubt     bool  // some root could be neither accepted nor ruled out
	rejection error // why the first root that is no equilibrium is none
}

type equilibrium struct {
	certificate
	profile rule
	radius  float64
}

func newSearch(ctx context.Context, g *model, opts Options) *search {
	s := &search{model: g, ctx: ctx, opts: opts, unit: g.naturalUnits(), levers: g.levers(), rng: fixedRand()}
	if opts.Starts == 0 {
		s.opts.Starts = min(max(300_000/s.effort(), 3), 48)
	}
	s.refill()
	return s
}

// effort is roughly proportional to the work of one evaluation of the equations.
func (s *search) effort() int {
	n := s.states + 2
	return len(s.seats)*n*n*n + s.actions*s.actions*n/8
}

func (s *search) refill() { s.allowance = min(max(300_000_000/s.effort(), 600), 4000) }

// spend counts one evaluation, and says whether it may go ahead.
func (s *search) spend() bool {
	s.allowance--
	return s.allowance >= 0 && s.ctx.Err() == nil
}

func (s *search) contracts() bool { return s.contraction > 0 && s.contraction < 1 }

func (s *search) bounded() bool {
	return slices.ContainsFunc(s.seats, func(p seat) bool { return p.maxGain > 0 || p.maxOffset > 0 })
}

// satisfied says whether there is no point in going on.
func (s *search) satisfied() bool {
	return s.ctx.Err() != nil || len(s.found) >= maxEquilibria || len(s.found) > 0 && (s.opts.First || s.contracts())
}

// run searches, and gives [Solution.Complete] and [Solution.Search].
func (s *search) run() (bool, string) {
	var stable bool
	if s.anchor, stable = s.stabilise(); !stable {
		return s.explainInstability()
	}
	if len(s.seats) == 1 {
		if complete, account := s.alone(); account != "" {
			return complete, account
		}
	}
	enumerated := !s.contracts() && s.enumerate()
	free, binding := s.opts.Starts, 0
	if enumerated || len(s.seats) == 1 {
		free = 0
	}
	if s.bounded() {
		binding = s.opts.Starts/6 + 1
	}
	s.total = free + binding
	s.repeat(free, s.seekFree)
	s.repeat(binding, s.seekBound)
	return s.account(enumerated)
}

func (s *search) repeat(starts int, seek func(int)) {
	for i := 0; i < starts && !s.satisfied(); i++ {
		s.refill()
		seek(i)
		if s.done++; s.opts.Progress != nil {
			s.opts.Progress(s.done, s.total)
		}
	}
}

// alone solves a game of one player. Its account is empty if a bound may bind.
func (s *search) alone() (bool, string) {
	best, err := s.facing(0, s.idle()).optimum(s.anchor)
	if err == nil {
		s.polish(best.gain)
		err = s.rejection
	}
	switch {
	case len(s.found) > 0 && s.continuum:
		return false, "The one player is indifferent between many policies, and one of them is listed."
	case len(s.found) > 0:
		return true, "There is one player, and its best policy is unique."
	case s.bounded():
		return false, ""
	}
	return errors.Is(err, errConcave), explainAlone(err)
}

// polish runs Newton's method from some gains and weighs the root, if it reaches one.
func (s *search) polish(gain matrix) (matrix, bool) {
	x, ok := newton(s.gainEquations(s.rho), gain.in(s.unit.gain), exact)
	gain = x.times(s.unit.gain)
	if ok && !s.known(gain) {
		s.weigh(gain)
	}
	return gain, ok
}

func (s *search) known(gain matrix) bool {
	return slices.ContainsFunc(s.roots, func(root matrix) bool { return apart(root, gain, s.unit.gain) < same })
}

var errOffsets = errors.New("the players' offsets chase each other without end: no offsets are best responses to one another")

// weigh adds the offsets to a root, and keeps the profile if its certificate holds.
func (s *search) weigh(gain matrix) {
	s.refill()
	c := s.couple(gain, s.rho)
	if c == nil {
		return
	}
	x, ok := newton(c.offsetEquations, zeros(s.actions, 1), exact)
	profile := rule{gain, x.times(s.unit.offset)}
	proof, err := s.certify(profile, s.unit.rule)
	if !ok && c.convex {
		err = errOffsets
	}
	_, offsetJacobian := c.offsetEquations(x)
	if err != nil {
		if !ok || errors.Is(err, errInadmissible) {
			s.outside = append(s.outside, profile)
		}
		// Singular equations have other offsets, which might be admissible.
		settled := !c.convex || errors.Is(err, errInadmissible) && !singular(responseSpectrum(offsetJacobian, s.actions, 1e-13), 1e-7)
		if s.doubt = s.doubt || !settled; settled || !ok {
			s.roots = append(s.roots, gain)
		}
		s.reject(err)
		return
	}
	s.roots = append(s.roots, gain)
	// The gains do not respond to the offsets, so the Jacobian is block triangular.
	gains, offsets := responseSpectrum(c.gainJacobian, len(gain.v), 1e-13), responseSpectrum(offsetJacobian, s.actions, 1e-13)
	e := equilibrium{proof, profile, max(radius(gains), radius(offsets))}
	if len(s.seats) == 1 {
		e.radius = 0 // rather than its rounding error
	}
	if singular(offsets, 1e-9) {
		e.radius = max(e.radius, 1)
		defer func() { s.continuum = true }()
	}
	s.keep(e, singular(gains, 1e-7) || proof.flat)
}

// singular says whether the best responses have an eigenvalue of 1.
func singular(spectrum []complex128, tolerance float64) bool {
	return slices.ContainsFunc(spectrum, func(v complex128) bool { return cmplx.Abs(v-1) < tolerance })
}

func (s *search) reject(err error) {
	if s.rejection == nil {
		s.rejection = err
	}
}

// keep lists an equilibrium. Of those that are not isolated it lists only the
// first, or a continuum would yield one for every start.
func (s *search) keep(e equilibrium, degenerate bool) {
	if degenerate {
		if s.continuum {
			return
		}
		s.continuum, e.radius = true, max(e.radius, 1)
	}
	s.found = append(s.found, e)
}

// seekFree is one start of the search for equilibria at which no bound binds.
// Newton's method reaches those that best responses run away from. Where it
// stalls, best responses move it on.
func (s *search) seekFree(start int) {
	gain := s.anchor
	switch start {
	case 0:
		gain = s.respond(gain, 2)
	case 1:
		gain = s.lengthen()
	default:
		gain = s.randomGains()
	}
	for range 3 {
		before := len(s.found)
		root, ok := s.polish(gain)
		if ok && (len(s.found) > before || len(s.found) > 0 && s.known(root)) || s.allowance <= 0 {
			return
		}
		gain = s.respond(gain, 4)
	}
}

// respond lets the players take turns at their best responses, bounds aside. The
// profile stays stable, since each best response stabilises it.
func (s *search) respond(gain matrix, rounds int) matrix {
	profile := rule{gain.clone(), zeros(s.actions, 1)}
	for range rounds {
		for _, m := range s.rng.Perm(len(s.seats)) {
			if s.ctx.Err() != nil {
				break
			}
			own := s.seats[m].of(profile).gain
			if best, err := s.facing(m, profile).optimum(own); err == nil {
				own.place(0, 0, best.gain)
			}
		}
	}
	return profile.gain
}

// lengthen follows the equilibrium of a short-sighted game as the discount rises
// to the true one, and returns the gains as far as it got.
func (s *search) lengthen() matrix {
	x := s.anchor.in(s.unit.gain)
	for rho, stride := 0.0, s.rho/8; rho < s.rho && stride > s.rho/500; {
		next := min(rho+stride, s.rho)
		if y, ok := newton(s.gainEquations(next), x, 1e-5); ok {
			x, rho, stride = y, next, 2*stride
		} else {
			stride /= 4
		}
	}
	return x.times(s.unit.gain)
}

// stabilise finds gains that stabilise, working in natural units.
func (s *search) stabilise() (matrix, bool) {
	a, b := s.balanced()
	gain, ok := stabiliser(s.rho, a, b)
	if !ok {
		return stabiliser(s.rho, s.a, s.b)
	}
	return gain.times(s.unit.gain), true
}

// balanced is A and B in natural units.
func (s *search) balanced() (a, b matrix) {
	a, b = s.a.clone(), s.b.clone()
	for i, size := range s.unit.state {
		for j, from := range s.unit.state {
			a.row(i)[j] *= from / size
		}
		for j, from := range s.unit.action {
			b.row(i)[j] *= from / size
		}
	}
	return a, b
}

// randomGains draws gains that stabilise. Equilibria differ mostly in who does the
// steering, so it gives a regulator random prices for the states and the actions,
// and then strays from that regulator's gains.
func (s *search) randomGains() matrix {
	a, b := s.balanced()
	q, r := identity(s.states), identity(s.actions)
	for i := range s.states {
		q.row(i)[i] = math.Exp(2 * s.rng.NormFloat64())
	}
	for _, seat := range s.seats {
		price := 3 * s.rng.NormFloat64()
		for i := seat.first; i < seat.first+seat.actions; i++ {
			r.row(i)[i] = math.Exp(price + s.rng.NormFloat64())
		}
	}
	base := regulator(s.rho, a, b, q, r)
	stray := randomMatrix(s.actions, s.states, s.rng).scaled(math.Exp(s.rng.NormFloat64()) * max(base.largest(), 0.3))
	if s.rng.IntN(2) == 0 { // the players push against each other, and the closed loop hardly changes
		gram := b.mul(b.t())
		stray = stray.plusMul(-1, b.t(), gram.plus(1e-3*gram.largest(), identity(s.states)).solve(b.mul(stray)))
	}
	for range 12 {
		gain := base.plus(1, stray)
		if _, ok := closeLoop(s.rho, a.plusMul(-1, b, gain)); ok {
			return gain.times(s.unit.gain)
		}
		stray = stray.scaled(0.5)
	}
	return s.anchor
}
