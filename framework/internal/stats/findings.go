package stats

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/oligo-sim/oligo/framework/internal/store"
)

// extent is the least and the greatest of some figures over the variants, or NaN.
func (view View) extent(names ...string) (low, high float64) {
	low, high = math.NaN(), math.NaN()
	for _, v := range view {
		for _, name := range names {
			if x := v.Figure(name); defined(x) && defined(low) {
				low, high = min(low, x), max(high, x)
			} else if defined(x) {
				low, high = x, x
			}
		}
	}
	return low, high
}

func (s *Summary) most(name string) float64 {
	_, high := View(s.Variants).extent(name)
	return high
}

// between writes the extent of some figures as "a to b", and is empty if they are undefined.
func (view View) between(digits int, names ...string) string {
	low, high := view.extent(names...)
	if !defined(low) {
		return ""
	}
	return span(low, high, digits)
}

func span(low, high float64, digits int) string {
	return strings.Join(slices.Compact([]string{Digits(low, digits), Digits(high, digits)}), " to ")
}

func (s *Summary) findings() []string {
	all := []string{s.outcomeFinding(), s.failureFinding(), s.errorFinding(), s.comparisonFinding()}
	return filter(all, func(text string) bool { return text != "" })
}

func (s *Summary) outcomeFinding() string {
	verbs := [len(Outcomes)]string{"converged to an equilibrium", "kept oscillating", "had not settled by the end", "exploded", "failed"}
	if s.most("equilibria") == 0 {
		verbs[2] = "ran to the end, with no known equilibrium to measure against"
	}
	total := s.count(Outcomes[:]...)
	var shares []string
	for i, outcome := range Outcomes {
		switch n := s.count(outcome); {
		case n == 0:
		case total == 1:
			return "The one replication " + verbs[i] + "."
		case n == total && strings.HasPrefix(verbs[i], "had not"):
			return fmt.Sprintf("None of the %d replications had settled by the end.", n)
		case n == total:
			return fmt.Sprintf("All %d replications %s.", n, verbs[i])
		default:
			shares = append(shares, fmt.Sprintf("%d (%s) %s", n, Percent(100*float64(n)/float64(total)), verbs[i]))
		}
	}
	if total == 0 {
		return "The folder holds no replication."
	}
	return fmt.Sprintf("Of %d replications, %s.", total, list(shares))
}

func (s *Summary) failureFinding() string {
	for _, v := range s.Variants {
		if v.Failure != "" {
			where := v.Name + ", "
			if v.Plain() {
				where = ""
			}
			return fmt.Sprintf("The first failure was in %s%.300s.", where, strings.TrimRight(v.Failure, ". :"))
		}
	}
	return ""
}

func (s *Summary) errorFinding() string {
	all := View(s.Variants)
	start := "The "
	if s.count(store.Exploded, store.Failed) > 0 {
		start = "In the runs that finished, the "
	}
	if last := all.between(3, Trajectory); last != "" {
		return start + "squared gap in actions to the equilibrium path ends at " + last + "."
	}
	falling := View(filter(s.Variants, (*Variant).falls))
	if len(falling) == 0 {
		if last := all.between(2, "score.distance"); last != "" {
			return start + "seats' mean distance to the nearest equilibrium ends at " + last + "."
		}
		return ""
	}
	text := start + "mean errors in gains and offsets fit t^−θ₁ with θ₁ = " + falling.between(2, "gain.theta1", "offset.theta1")
	if len(falling) < len(all) {
		text += fmt.Sprintf(" in %d of the %d variants", len(falling), len(all))
	}
	if !slices.ContainsFunc(falling, func(v *Variant) bool { return !defined(v.Figure("predicted_theta1")) }) {
		text += "; theory predicts " + falling.between(2, "predicted_theta1") + " in the long run"
	}
	return text + "."
}

// falls says that the errors have a rate worth stating: no run cycles, the fit
// has all its updates, and each exponent is above 0 by more than any interval.
func (v *Variant) falls() bool {
	return !v.cycles() && !slices.ContainsFunc(Parts[:], func(part string) bool {
		e := v.Estimate(part + ".theta1")
		return !(e.Mean > 0.01) || e.Low <= 0 || v.Figure(part+".fitted_updates") < fitUpdates
	})
}

// comparisonFinding speaks of named variants only: that a swept parameter moves the market is no news.
func (s *Summary) comparisonFinding() string {
	compared := View(filter(s.Variants, func(v *Variant) bool { return v.Spec.Group != "" && v.baseline != nil }))
	if len(compared) == 0 {
		return ""
	}
	metrics := compared.Metrics(2, 6)
	tests := len(metrics) * len(compared)
	v, end := compared[0], "."
	if _, most := compared.extent("excluded"); most > 0 {
		end = ", among the pairs in which both runs finished."
	}
	_, pairs := compared.extent("pairs")
	switch shifts := v.shifts(metrics, tests); {
	case pairs < 2:
		return "With fewer than two pairs of finished runs, a difference from the baseline has no interval."
	case len(compared) > 1:
		differing := filter(compared, func(v *Variant) bool { return len(v.shifts(metrics, tests)) > 0 })
		return fmt.Sprintf("Over the whole run, %d of the %d compared variants clearly differ from their baseline in at least one of %s%s",
			len(differing), len(compared), list(metrics), end)
	case v.sooner():
		return fmt.Sprintf("Against %s, the mean error of %s reaches 1%% about %s times sooner in gains and %s times sooner in offsets.",
			v.Spec.Baseline, v.Name, Digits(v.Figure("gain.speedup"), 2), Digits(v.Figure("offset.speedup"), 2))
	case len(shifts) > 0:
		return fmt.Sprintf("Against %s, %s has %s over the whole run%s", v.Spec.Baseline, v.Name, list(shifts), end)
	}
	return fmt.Sprintf("Against %s, %s shows no clear difference in %s over the whole run%s", v.Spec.Baseline, v.Name, list(metrics), end)
}

// sooner says that the variant reaches 1% error before its baseline. A speed-up has no
// interval, so the last errors' own must also lie apart.
func (v *Variant) sooner() bool {
	return !slices.ContainsFunc(Parts[:], func(part string) bool {
		speedup := v.Figure(part + ".speedup")
		return !(speedup > 1 && defined(speedup) && v.Figure(part+".error.high") < v.baseline.Figure(part+".error.low"))
	})
}

// shifts describes the whole run's differences that stand out among so many tests.
func (v *Variant) shifts(metrics []string, tests int) (shifts []string) {
	for _, name := range metrics {
		// A metric's first row is the whole run's.
		i := slices.IndexFunc(v.differences, func(d difference) bool { return d.metric == name })
		if i < 0 || !v.differences[i].clear(tests) {
			continue
		}
		if mean := v.differences[i].Mean; mean > 0 {
			shifts = append(shifts, name+" higher by "+Digits(mean, 2))
		} else {
			shifts = append(shifts, name+" lower by "+Digits(-mean, 2))
		}
	}
	return shifts
}
