package analysis

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/oligo-sim/oligo/framework/internal/results"
)

// Print writes the short summary for a terminal.
func (s *Summary) Print(w io.Writer) {
	const room = 12
	view := s.View(room)
	metrics := view.Metrics(2, 4)
	paragraph(w, s.Title+": "+s.Scale())
	fmt.Fprintln(w)
	paragraph(w, strings.Join(s.Findings, " "))
	tables := []Table{view.Equilibria(), view.Errors(), view.Trajectories(), view.Biases(metrics)}
	if len(tables[3].Rows) == 0 {
		tables[3] = view.Means(metrics)
	}
	if len(tables[1].Rows) == 0 {
		tables = append(tables, view.Scores())
	}
	if s.count(results.Converged) < s.count(Outcomes[:]...) || s.most("equilibria") > 1 {
		tables = append(tables, view.Outcomes())
	}
	for _, t := range append(tables, view.Comparisons(metrics, false)) {
		t.print(w)
	}
	fmt.Fprintln(w)
	for _, text := range s.Caveats(view) {
		paragraph(w, text)
	}
}

// Scale says how much was run.
func (s *Summary) Scale() string {
	var ticks, leapt float64
	for _, v := range s.Variants {
		ticks, leapt = ticks+v.ticks, leapt+v.leapt
	}
	text := fmt.Sprintf("%s, %s ticks", Count(s.count(Outcomes[:]...), "replication"), Digits(ticks, 2))
	if len(s.Variants) > 1 {
		text = Count(len(s.Variants), "variant") + ", " + text
	}
	if ticks > 0 {
		text += " (" + Percent(100*leapt/ticks) + " leapt)"
	}
	if s.Manifest.Shard != "" {
		text += "; shard " + s.Manifest.Shard + " only"
	}
	return text
}

// Caveats says how to read the tables of a view, and what they leave out.
func (s *Summary) Caveats(view View) []string {
	key := "± gives the 95% interval."
	if s.most("replications") <= 1 {
		key = "With one replication there is no interval."
	}
	unknown := filter(s.Published, func(p Published) bool { return !p.Known })
	if len(unknown) < len(s.Published) {
		key += " Published figures are in [brackets]."
	}
	notes := []string{key}
	if len(view) < len(s.Variants) {
		notes = append(notes, fmt.Sprintf("The tables show %d of the %d variants; %s and %s have them all.",
			len(view), len(s.Variants), results.SummaryFile, results.ComparisonsFile))
	}
	if len(unknown) > 0 {
		notes = append(notes, fmt.Sprintf("Published but with no such figure in this run: %q of variant %q%s; %s lists the names.",
			unknown[0].Figure, unknown[0].Variant, more(len(unknown)-1), results.SummaryFile))
	}
	return notes
}

func more(n int) string {
	if n == 0 {
		return ""
	}
	return fmt.Sprintf(", and %d more", n)
}

// Negatives says how often what should be positive was not, or is empty if the market does not tell.
func (s *Summary) Negatives() string {
	var seen, never []string
	for _, name := range filter(s.Variants[0].Spec.Metrics, isShare) {
		thing := strings.ReplaceAll(name, "_", " ")
		if share := s.most("percent." + name); share > 0 {
			seen = append(seen, fmt.Sprintf("a %s at %s", thing, Percent(share)))
		} else if share == 0 {
			never = append(never, "a "+thing)
		}
	}
	var sentences []string
	if len(never) > 0 {
		sentences = append(sentences, "No sampled tick of a finished run had "+strings.Join(never, " or ")+".")
	}
	worst := ""
	if len(s.Variants) > 1 {
		worst = ", in the variant with the most"
	}
	if len(seen) > 0 {
		sentences = append(sentences, "Finished runs had "+list(seen)+" of their sampled ticks"+worst+".")
	}
	if share := s.most("samples_left_out_percent"); share > 0 {
		sentences = append(sentences, "A sampled metric such as HHI was undefined at "+Percent(share)+" of the sampled ticks"+worst+", and leaves those out.")
	}
	return strings.Join(sentences, " ")
}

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
			return fmt.Sprintf("The first failure was in %s, %.300s.", v.Name, strings.TrimRight(v.Failure, ". :"))
		}
	}
	return ""
}

func (s *Summary) errorFinding() string {
	all := View(s.Variants)
	if last := all.between(3, Trajectory); last != "" {
		return "The squared gap in actions to the equilibrium path ends at " + last + "."
	}
	// A rate means something only where every run that finished was closing in.
	falling := View(filter(s.Variants, func(v *Variant) bool {
		return v.Counts[results.Oscillatory] == 0 && v.Figure("gain.theta1") > 0.01 && v.Figure("offset.theta1") > 0.01
	}))
	if len(falling) == 0 {
		if last := all.between(2, "score.distance"); last != "" {
			return "The seats' mean distance to the nearest equilibrium ends at " + last + "."
		}
		return ""
	}
	text := "The errors in gains and offsets fall as t^−θ₁ with θ₁ = " + falling.between(3, "gain.theta1", "offset.theta1")
	if len(falling) < len(all) {
		text += fmt.Sprintf(" in %d of the %d variants", len(falling), len(all))
	}
	if predicted := falling.between(2, "predicted_theta1"); predicted != "" {
		text += ", where theory predicts " + predicted
	}
	return text + "."
}

// comparisonFinding speaks of named variants only: that a swept parameter moves the market is no news.
func (s *Summary) comparisonFinding() string {
	compared := filter(s.Variants, func(v *Variant) bool { return v.Spec.Group != "" && v.baseline != nil })
	if len(compared) == 0 {
		return ""
	}
	metrics := View(compared).Metrics(2, 6)
	if len(compared) > 1 {
		differing := filter(compared, func(v *Variant) bool { return len(v.shifts(metrics)) > 0 })
		if s.most("pairs") < 2 {
			return "With fewer than two pairs, the differences from the baseline have no interval."
		}
		return fmt.Sprintf("Over the whole run, %d of %d compared variants differ from their baseline in %s, by 95%% intervals taken one at a time.",
			len(differing), len(compared), strings.Join(metrics, " or "))
	}
	v := compared[0]
	against := fmt.Sprintf("Against %s, %s ", v.Spec.Baseline, v.Name)
	gain, offset := v.Figure("gain.speedup"), v.Figure("offset.speedup")
	switch shifts := v.shifts(metrics); {
	case gain > 1 && offset > 1 && defined(gain*offset):
		return against + fmt.Sprintf("reaches 1%% error %s times sooner in gains and %s times sooner in offsets.", Digits(gain, 2), Digits(offset, 2))
	case v.Figure("pairs") < 2:
		return against + "has fewer than two pairs, so its differences have no interval."
	case len(shifts) > 0:
		return against + "has " + list(shifts) + " over the whole run."
	}
	return against + "shows no difference over the whole run that a 95% interval can tell from 0."
}

// shifts describes the differences whose interval leaves out 0.
func (v *Variant) shifts(metrics []string) (shifts []string) {
	for _, name := range metrics {
		if e := v.Estimate("difference." + name); e.Low > 0 {
			shifts = append(shifts, name+" higher by "+Digits(e.Mean, 2))
		} else if e.High < 0 {
			shifts = append(shifts, name+" lower by "+Digits(-e.Mean, 2))
		}
	}
	return shifts
}
