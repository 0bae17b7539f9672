package stats

import (
	"fmt"
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
	"github.com/oligo-sim/oligo/framework/internal/oracle"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// Variant is what is known of one variant of a run.
type Variant struct {
	Name string
	// Figures holds every number that sums the variant up. docs/reports.md lists their names.
	Figures map[string]numeric.Number
	// Failure says why the first replication to fail did so.
	Failure string

	Spec     *store.Variant
	Solution *oracle.Solution
	// Runs counts the replications in the folder, and Counts those with each outcome.
	Runs   int
	Counts map[string]int
	// Curves is nil but for the few variants that a figure can overlay.
	Curves *Curves

	cell                  string
	baseline              *Variant
	outcomesAt, metricsAt mark
	horizon               int64 // the ticks of the shortest replication that finished
	ticks, leapt          float64
	teams                 []team
	differences           []difference
	published             map[string]float64
}

// Curves are means over the replications that finished, against time.
type Curves struct {
	// Errors holds the error in each of [Parts], by update.
	Errors [2][]Point
	// Windows holds [Distance], [Trajectory] and each metric, by complete window. A
	// metric is given as its bias if the variant has a figure "bias.NAME".
	Windows map[string][]Point
	// Path is the first replication with the commonest outcome, if its policies are affine.
	Path *Path
}

// Has says whether the variant has a figure of that name, be it undefined.
func (v *Variant) Has(name string) bool {
	_, ok := v.Figures[name]
	return ok
}

// Plain says that the variant is the only one of a scenario that names none.
func (v *Variant) Plain() bool { return v.Name == "base" && v.Spec.Group == "" }

// Fitted says that some seat acts every tick, and so is scored by a fitted policy.
func (v *Variant) Fitted() bool {
	return slices.ContainsFunc(v.teams, func(t team) bool { return t.Fitted })
}

// Figure is NaN if the figure is undefined or unknown.
func (v *Variant) Figure(name string) float64 {
	if !v.Has(name) {
		return math.NaN()
	}
	return float64(v.Figures[name])
}

// Estimate is a figure with its interval. Its N is not kept.
func (v *Variant) Estimate(name string) Estimate {
	return Estimate{Mean: v.Figure(name), Low: v.Figure(name + ".low"), High: v.Figure(name + ".high")}
}

func (v *Variant) set(name string, x float64) { v.Figures[name] = numeric.Number(x + 0) } // adding 0 turns −0 into 0

func (v *Variant) setEstimate(name string, e Estimate) {
	v.set(name, e.Mean)
	if defined(e.Low) {
		v.set(name+".low", e.Low)
		v.set(name+".high", e.High)
	}
}

// checkShapes guards against a manifest and equilibria that do not belong together.
func (v *Variant) checkShapes() error {
	spec := v.Spec
	if spec.States < 1 || len(spec.Seats) == 0 || slices.ContainsFunc(spec.Seats, func(s store.Seat) bool { return s.Actions < 1 }) {
		return fmt.Errorf("%s gives %q no states, seats or actions", store.ManifestFile, v.Name)
	}
	fits := func(p oracle.Player, seat store.Seat) bool {
		return p.Curve != nil || len(p.Gain) == seat.Actions && len(p.Offset) == seat.Actions &&
			!slices.ContainsFunc(p.Gain, func(row []float64) bool { return len(row) != spec.States })
	}
	if v.Solution.Name != v.Name || slices.ContainsFunc(v.Solution.Equilibria, func(p oracle.Profile) bool {
		return !slices.EqualFunc(p.Players, spec.Seats, fits)
	}) {
		return fmt.Errorf("%s does not fit the variant %q", store.SolutionsFile, v.Name)
	}
	return nil
}

// setTheory copies what the oracle found into the figures, so that published ones can refer to it.
func (v *Variant) setTheory() {
	v.set("zeta", float64(v.Solution.Zeta))
	v.set("predicted_theta1", float64(v.Solution.Exponent))
	v.set("equilibria", float64(len(v.Solution.Equilibria)))
	for e, profile := range v.Solution.Equilibria {
		prefix := fmt.Sprintf("equilibrium.%d.", e+1)
		for name, value := range profile.Metrics {
			v.set(prefix+name, float64(value))
		}
		v.set(prefix+"spectral_radius", float64(profile.SpectralRadius))
		for m, player := range profile.Players {
			if player.Curve == nil && len(player.Offset) == 1 && v.Spec.States == 1 {
				v.set(fmt.Sprintf("%sgain.%d", prefix, m+1), player.Gain[0][0])
				v.set(fmt.Sprintf("%soffset.%d", prefix, m+1), player.Offset[0])
			}
		}
	}
}

// cursors go through the tables together, a replication at a time.
type cursors struct{ outcomes, policies, metrics, scores *cursor }

// read goes through the variant's rows, once they are tallied.
func (v *Variant) read(c cursors) {
	v.metricsAt = c.metrics.here
	names := v.series(c.metrics.table)
	rows, policies := newWindows(c.metrics.table, names), newPlay(c.policies.table, v.Spec)
	cards := make([]card, len(v.Spec.Seats))
	learning, welfare, scorer := newLearning(v), newWelfare(v), newScorer(v.Spec.Seats)
	var paired *comparison
	if v.baseline != nil {
		paired = newComparison(v, names, c.outcomes.table, c.metrics.table)
	}
	for ; c.outcomes.of(v.cell); c.outcomes.next() {
		r := readRun(c.outcomes, v.cell)
		policies.read(c.policies, r)
		rows.read(c.metrics, r)
		readCards(c.scores, r, cards)
		if c.outcomes.err != nil {
			return
		}
		if r.finished() {
			welfare.add(rows, learning.add(r, policies, anyFitted(cards)))
			scorer.add(cards)
		}
		if paired != nil {
			paired.add(r, rows)
		}
	}
	learning.finish()
	welfare.finish()
	scorer.finish(v)
	if paired != nil {
		paired.finish(v)
	}
}

// learning follows the policies of a variant.
type learning struct {
	*Variant
	targets []target
	errors  [2]*convergence
	clocks  []int // room for a replication's learners
	// opaque is set once the rows of policies.csv have not shown what a seat did:
	// it played a curve, or chose each action itself.
	opaque bool
}

func newLearning(v *Variant) *learning {
	l := &learning{Variant: v, targets: targets(v.Solution)}
	for part := range l.errors {
		l.errors[part] = newConvergence(part, l.targets, v.Spec.Updates)
	}
	return l
}

// add returns the equilibrium to measure the replication against, from 0: the one
// that it converged to, else the nearest, else the first.
func (l *learning) add(r run, p play, fitted bool) int {
	equilibrium := max(0, r.equilibrium-1)
	if fitted || !p.affine() {
		l.opaque = true
		return equilibrium
	}
	var goal target
	if len(l.targets) > 0 {
		if r.equilibrium == 0 {
			equilibrium = p.nearest(l.targets)
		}
		goal = l.targets[equilibrium]
		l.clocks = p.learners(l.clocks[:0])
		for _, errors := range l.errors {
			errors.add(p, l.clocks, goal)
		}
	}
	if l.Curves != nil && l.Curves.Path == nil && r.outcome == l.typical() {
		l.Curves.Path = p.path(r, goal)
	}
	return equilibrium
}

func (l *learning) finish() {
	if l.opaque {
		return
	}
	for part, errors := range l.errors {
		if curve := errors.finish(l.Variant); l.Curves != nil {
			l.Curves.Errors[part] = curve
		}
	}
}
