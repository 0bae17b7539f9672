package lq

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// summary gives [Solution.Complete] and [Solution.Search] once the search is over.
func (s *search) summary(enumerated bool) (bool, string) {
	starts := fmt.Sprintf("%d starts", s.done)
	if s.done == 1 {
		starts = "1 start"
	}
	switch {
	case len(s.found) == 0 && s.exhausted():
		return false, "No equilibrium was found before the search reached its limit on work, in " + starts + ". " + liftLimit
	case len(s.found) == 0:
		return enumerated && !s.hasBounds(), s.explainNone(enumerated, starts)
	case s.isContraction() && !s.continuum:
		return true, fmt.Sprintf("Best responses contract by a factor of %.4g, so the equilibrium is unique.", s.contraction)
	case s.continuum:
		return false, "As far as double precision can tell, there is a continuum of equilibria. " +
			"The list holds one of its points, and is only what the search found."
	case enumerated && !s.hasBounds():
		return true, "The state is scalar, so the equilibria were enumerated with interval arithmetic, and there are no others."
	case s.opts.First:
		return false, "The search stopped at the first equilibrium, and there may be others."
	case len(s.found) >= maxEquilibria:
		return false, fmt.Sprintf("The search stopped at its limit of %d equilibria, and there may be others.", maxEquilibria)
	case enumerated:
		return false, "The equilibria at which no bound binds were all enumerated. Those at which one binds were sought from " +
			starts + ", and there may be others."
	}
	return false, "This is what the search found from " + starts + ", and there may be others."
}

const liftLimit = "To search without that limit, set the number of starts (oracle.starts in a scenario)."

func (s *search) explainNone(enumerated bool, starts string) string {
	reason := s.likelyCause()
	switch {
	case enumerated && !s.hasBounds():
		if reason == "" {
			reason = "at no stable profile is every player at the minimum of a convex problem"
		}
		return "An enumeration with interval arithmetic rules out every profile: " + reason + "."
	case reason == "":
		return "No equilibrium was found from " + starts + ": the players' best responses never met. More starts may find one."
	}
	return "No equilibrium was found from " + starts + ": " + reason + "."
}

// likelyCause is the most telling thing that went wrong, if anything did.
func (s *search) likelyCause() string {
	s.allowStarts(10)
	if s.hasBounds() {
		profile := s.admissibleStart(0)
		if !s.responseProblem(0, profile).stabilises(s.seats[0].of(profile).gain) {
			return "no gains within the bounds were found to keep the state stable; raise max_gain"
		}
	}
	if s.rejection != nil && !errors.Is(s.rejection, errInadmissible) {
		return "where the first-order conditions hold, " + s.rejection.Error()
	}
	profile := rule{s.iterateBestResponses(s.stableGains, 2), numeric.Zeros(s.actions, 1)}
	for m := range s.seats {
		if !s.active() {
			break
		}
		if _, err := s.bestResponse(m, profile, s.referenceLaw(profile), nil); err != nil {
			return fmt.Sprintf("player %d had no best response to the others, since %s", m+1, cause(err))
		}
	}
	return ""
}

// cause is what an error says after [ErrInfeasible].
func cause(err error) string { return strings.TrimPrefix(err.Error(), ErrInfeasible.Error()+": ") }

func explainOnePlayer(err error) string {
	switch {
	case errors.Is(err, ErrInfeasible):
		return "The one player has no best policy: " + cause(err) + "."
	case err != nil:
		return "The one player's best policy could not be certified, since the problem is too ill-conditioned: " + err.Error() + "."
	}
	return "The one player's best policy could not be certified, since the problem is too ill-conditioned."
}

// explainInstability looks for the mode that no gains can stabilise.
func (s *search) explainInstability() (bool, string) {
	a, b := s.balanced()
	hidden := unreachable(a, b)
	var eigen mat.Eigen
	if hidden.Rows == 0 || !numeric.Finite(a.Data...) || !eigen.Factorize(hidden.Mul(a.T()).Mul(hidden.T()).Dense(), mat.EigenRight) {
		return false, tooWeak
	}
	values := eigen.Values(nil)
	worst := 0
	for i, v := range values {
		if cmplx.Abs(v) > cmplx.Abs(values[worst]) {
			worst = i
		}
	}
	size := cmplx.Abs(values[worst])
	if math.Sqrt(s.rho)*size < 1-1e-14 {
		return false, tooWeak
	}
	var vectors mat.CDense
	eigen.VectorsTo(&vectors)
	var states []string
	for j := range s.states {
		weight := 0i
		for i := range hidden.Rows {
			weight += vectors.At(i, worst) * complex(hidden.At(i, j), 0)
		}
		if cmplx.Abs(weight) > 1e-6 {
			states = append(states, strconv.Itoa(j+1))
		}
	}
	mode := "state "
	if len(states) > 1 {
		mode = "a combination of states "
	}
	mode += strings.Join(states, ", ")
	summary := fmt.Sprintf("No player can steer %s, and its root of size %.6g is not stable under the discount, so no profile is. "+
		"Give a player control over it, or set the discount below %.6g.", mode, size, min(1/(size*size), 1))
	for i, value := range s.start {
		if value == 0 && s.rho == 1 && s.neverChanges(i) {
			summary += fmt.Sprintf(" If state %d stands for a constant in other terms, give its value in the initial state.", i+1)
			break
		}
	}
	return true, summary
}

const tooWeak = "No equilibrium was found: no gains were found that keep the state stable. " +
	"The players' hold on an unstable mode is too weak for double precision."

// unreachable gives as rows an orthonormal basis of the directions that no
// sequence of actions can move the state in.
func unreachable(a, b matrix) matrix {
	basis := numeric.View(0, a.Rows, nil)
	add := func(v matrix, floor float64) {
		for i := 0; i < 2 && basis.Rows > 0; i++ {
			v = v.PlusMul(-1, v.Mul(basis.T()), basis)
		}
		if length := v.Norm(); length > floor && basis.Rows < a.Rows {
			basis.Rows++
			basis.Data = append(basis.Data, v.Scaled(1/length).Data...)
		}
	}
	columns, at := b.T(), a.T()
	for i := range columns.Rows {
		add(columns.Band(i, 1), 1e-13*columns.Band(i, 1).Norm())
	}
	for i := 0; i < basis.Rows; i++ {
		add(basis.Band(i, 1).Mul(at), 1e-13*a.MaxAbs())
	}
	reached := basis.Rows
	axes := numeric.Identity(a.Rows)
	for i := range a.Rows {
		add(axes.Band(i, 1), 0.5/math.Sqrt(float64(a.Rows)))
	}
	return basis.Band(reached, basis.Rows-reached)
}
