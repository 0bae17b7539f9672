// Package bellman solves games with a scalar state and scalar actions from the
// market's step and costs alone. Each player m has a policy uₘ(x) and a value with
//
//	Vₘ(x) = min over uₘ of E[cₘ(x, u, x') + ρVₘ(x')].
//
// Both are tabulated on an even grid, and expectations are quadratures. A call of
// the market may cross a process boundary, so all states and seats share each one.
package bellman

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/oracle/quadrature"
)

// Unsolved is the reason why there is no answer to give. Any other error from this
// package is the market's or the context's.
type Unsolved string

// Error gives the reason.
func (u Unsolved) Error() string { return string(u) }

// Solution is a profile that has passed its certificate.
type Solution struct {
	// Policies are curves with the same evenly spaced knots. They cover the
	// stationary law and the first state.
	Policies []game.Policy
	// Residual is the largest error in the Bellman equations, relative to the stage cost.
	Residual float64
}

// Equilibrium is a feedback Nash equilibrium.
type Equilibrium struct {
	Solution
	// SpectralRadius is that of the best-response map's Jacobian in the level and
	// slope of each curve. It is NaN in a game of many players.
	SpectralRadius float64
	// RunUp is the number of ticks in which two paths under the same shocks come a
	// million times closer, or 0 if they do not.
	RunUp int64

	// grid and values are the seats' costs to go, and rule serves for their means.
	grid   grid
	values []value
	rule   quadrature.Rule
	losses lossTable
}

// Solve finds an equilibrium under which the state has a stationary law.
func (g Game) Solve(ctx context.Context) (*Equilibrium, error) {
	m, err := g.model(ctx)
	if err != nil {
		return nil, err
	}
	c, err := m.solve()
	if err != nil {
		return nil, err
	}
	e := &Equilibrium{Solution: c.solution(), grid: c.grid, values: c.values, rule: c.rule}
	e.losses = m.tabulateLosses(e, c.scale)
	e.SpectralRadius = m.spectralRadius(e.Policies, c.law)
	e.RunUp = m.runUp(e.Policies)
	if m.err != nil {
		return nil, m.err
	}
	return e, nil
}

// Cartel finds the profile that minimises the sum of the players' costs under a
// discount. It is the equilibrium of the game in which each bears that sum, checked
// against joint moves too.
func (g Game) Cartel(ctx context.Context, discount float64) (Solution, error) {
	m, err := g.model(ctx)
	if err != nil {
		return Solution{}, err
	}
	m.team = true
	m.discount = discount
	c, err := m.solve()
	if err != nil {
		return Solution{}, err
	}
	return c.solution(), nil
}

// solve tries ever longer backward inductions until one gives a rough solution to refine.
func (m *model) solve() (c candidate, reason error) {
	for _, ticks := range []int{6, 30, 150} {
		var rough candidate
		rough, reason = m.solveCoarsely(ticks)
		if reason != nil {
			continue
		}
		reason = rough.checkQuadrature()
		if reason == nil {
			c, reason = rough.refine()
		}
		break
	}
	return c, cmp.Or(m.err, reason)
}

const (
	roughKnots  = 17
	roughPoints = 7
	finePoints  = 33
	lawPoints   = 65
)

var errNoLaw = Unsolved("the state has no stationary law under the policies that the search reached, so no range of states can hold them")

// solveCoarsely solves the game roughly, and moves the grid until it fits the states
// that the solution visits.
func (m *model) solveCoarsely(ticks int) (candidate, error) {
	idle := slices.Repeat([]game.Policy{game.Constant(0)}, m.players)
	rule := m.rule(roughPoints)
	g := grid{m.firstGuess(), roughKnots}
	first := m.stage(idle, g, rule).oneTickRange(idle, m.start)
	g.Range = g.with(first.Low, first.High)
	for round := 0; ; round++ {
		s := m.stage(idle, g, rule)
		if err := s.backwardInduction(ticks); err != nil {
			return candidate{}, err
		}
		distance, err := s.iteratePolicies(nearlyConverged)
		if err != nil {
			return candidate{}, err
		}
		law, wanted, err := s.requiredRange()
		if err != nil {
			return candidate{}, err
		}
		fits := g.with(wanted.Low, wanted.High).width() < 1.25*min(g.width(), 1.5*wanted.width())
		if fits || round == 4 {
			if distance > 1e-3 && ticks < 100 {
				return candidate{}, Unsolved("the search did not settle")
			}
			return candidate{stage: s, law: law, wanted: wanted}, nil
		}
		g.Range = wanted
	}
}

// requiredRange finds the profile's stationary law, and the range that a solution must
// cover: that law, the first state, and where one tick may lead from either.
func (s *stage) requiredRange() (*stateLaw, Range, error) {
	profile := s.curves()
	law := s.stationaryLaw(profile, grid{s.grid.Range, 65}, s.model.rule(17))
	if law == nil {
		return nil, emptyRange, errNoLaw
	}
	first := s.oneTickRange(profile, s.start)
	usual := s.oneTickRange(profile, law.mean())
	return law, law.support.with(first.Low, first.High, usual.Low, usual.High), nil
}

// candidate is a solved stage with its certificate.
type candidate struct {
	*stage
	law *stateLaw
	// wanted is the range that it ought to cover.
	wanted Range
	certificate
}

func (c candidate) solution() Solution { return Solution{Policies: c.curves(), Residual: c.residual} }

// refine solves again, with a finer rule if the first is to blame and on ever finer
// grids, for as long as the residual matters and falls. Finer is not always better:
// where noise does not smooth them, wrinkles in rivals' policies feed on each other.
func (c candidate) refine() (candidate, error) {
	const negligible, maxKnots = 2e-5, 257
	const costly = 15_000 // beyond this, an answer that passes is not worth refining
	best := candidate{stage: c.stage, wanted: c.wanted, certificate: certificate{worst: math.Inf(1)}}
	var reason error
	m := c.model
	for knots, points := 65, roughPoints; knots <= maxKnots; {
		check := m.rule(points + 14)
		finer, err := m.stage(best.curves(), grid{best.wanted, knots}, m.rule(points)).solveAndCertify(check)
		progress := err == nil && finer.worst < 0.7*best.worst
		if err == nil && (best.law == nil || finer.worst < best.worst) {
			best = finer
			reason = finer.failure()
		} else if best.law == nil {
			reason = err
		}
		switch {
		case reason == nil && (best.residual <= negligible || m.players*m.players*knots > costly):
			return best, nil
		case points == roughPoints && m.Shocks.Count > 0 && (err != nil || finer.quadratureError(check, finer.law) > negligible):
			points = finePoints
		case err == nil && (progress || reason != nil):
			knots = 2*knots - 1
		default:
			return best, reason
		}
	}
	return best, reason
}

// solveAndCertify solves from a good start, and certifies the result by the given rule.
func (s *stage) solveAndCertify(check quadrature.Rule) (candidate, error) {
	distance, err := s.iteratePolicies(converged)
	if err == nil && distance > 1e-3 {
		// A state whose stage game has no equilibrium upsets the acceleration at all
		// the others, and plain iteration does better.
		plain := *s
		if plain.backwardInduction(8) == nil {
			if nearer, err := plain.iteratePolicies(math.MaxFloat64); err == nil && nearer < 2*distance {
				s = &plain
			}
		}
	}
	if err != nil {
		return candidate{}, err
	}
	law, wanted, err := s.requiredRange()
	if err != nil {
		return candidate{}, err
	}
	return candidate{s, law, wanted, s.certify(check, law)}, nil
}
