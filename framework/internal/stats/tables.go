package stats

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/oligo-sim/oligo/framework/internal/oracle"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// View is the variants that a terminal or a page has room for. A table of a view
// has no rows if it does not apply.
type View []*Variant

// View picks at most limit variants.
func (s *Summary) View(limit int) View { return spread(s.Variants, limit) }

// Metrics lists the market's metrics that there is room for: at most limit, and at
// most family of those that differ only in a number, as profit_1 and profit_2 do.
func (view View) Metrics(family, limit int) (names []string) {
	members := map[string]int{}
	for _, v := range view {
		for _, name := range v.Spec.Metrics {
			stem := strings.TrimRight(name, "0123456789")
			if len(names) < limit && members[stem] < family && !isShare(name) && !slices.Contains(names, name) {
				names = append(names, name)
				members[stem]++
			}
		}
	}
	return names
}

// listed is the most equilibria of one variant that a table has.
const listed = 8

// number is an equilibrium's place among the variant's, and is empty for the only one.
func (v *Variant) number(e int) string {
	if len(v.Solution.Equilibria) == 1 {
		return ""
	}
	return fmt.Sprintf("%d of %d", e+1, len(v.Solution.Equilibria))
}

// Equilibria lists each variant's equilibria.
func (view View) Equilibria() Table {
	t := Table{
		Title: "Equilibrium, u = offset − gain·x", Labels: 1,
		Head: []string{"variant", "no.", "gains", "offsets", "ζ", "r(DΨ)", "remark"},
		Note: "Gains and offsets are listed by seat. ζ is the paper's stability constant. r(DΨ) is the spectral radius of the " +
			"best-response map: above 1, best responses lead away from the equilibrium.",
	}
	for _, v := range view {
		all := v.Solution.Equilibria
		if len(all) == 0 {
			t.Rows = append(t.Rows, []string{v.Name, "", "", "", "", "", "no equilibrium is known"})
		}
		for e, profile := range all[:min(len(all), listed)] {
			name := fmt.Sprintf("equilibrium.%d.spectral_radius", e+1)
			t.Rows = append(t.Rows, []string{
				v.Name, v.number(e), v.policyText(e, 0), v.policyText(e, 1),
				v.beside("zeta", Decimals(v.Figure("zeta"), 4)), v.beside(name, Decimals(v.Figure(name), 4)), remark(profile),
			})
		}
	}
	return view.tidy(t)
}

// policyText writes one part of the first few seats' policies. A matrix is too long for a cell.
func (v *Variant) policyText(e, part int) string {
	const most = 4
	profile := v.Solution.Equilibria[e]
	var seats []string
	for m, player := range profile.Players[:min(len(profile.Players), most)] {
		values := [2][]float64{slices.Concat(player.Gain...), player.Offset}[part]
		if player.Curve != nil {
			return "curves"
		} else if len(values) > 1 {
			return "see " + store.SolutionsFile
		}
		seats = append(seats, v.beside(fmt.Sprintf("equilibrium.%d.%s.%d", e+1, Parts[part], m+1), Decimals(values[0], 4)))
	}
	if len(profile.Players) > most {
		seats = append(seats, "…")
	}
	return strings.Join(seats, ", ")
}

func remark(profile oracle.Profile) string {
	var remarks []string
	if profile.SpectralRadius > 1 {
		remarks = append(remarks, "unstable")
	}
	if slices.ContainsFunc(profile.Players, func(p oracle.Player) bool { return p.Bound }) {
		remarks = append(remarks, "a bound binds")
	}
	return strings.Join(remarks, "; ")
}

// Indicators lists the metrics in the long run of each equilibrium, with the variances that the oracle gives.
func (view View) Indicators(metrics []string) Table {
	t := Table{Title: "The market at the equilibrium", Labels: 1, Head: []string{"variant", "no."}}
	for _, name := range metrics {
		t.Head = append(t.Head, name, name+"_variance")
	}
	for _, v := range view {
		for e := range min(len(v.Solution.Equilibria), listed) {
			row := []string{v.Name, v.number(e)}
			for _, name := range t.Head[2:] {
				name = fmt.Sprintf("equilibrium.%d.%s", e+1, name)
				row = append(row, v.beside(name, Decimals(v.Figure(name), 4)))
			}
			t.Rows = append(t.Rows, row)
		}
	}
	return view.tidy(t)
}

// Errors lists the fit of the errors in gains and in offsets.
func (view View) Errors() Table {
	t := Table{
		Title: "Mean error ≈ θ₀·t^−θ₁", Labels: 2,
		Head: []string{"variant", "error in", "θ₀", "θ₁", "last error", "ticks to 1%", "speed-up"},
		Note: fmt.Sprintf("The error is the largest over the seats, relative to the replication's nearest equilibrium, or absolute "+
			"where the equilibrium's value is 0. The fit takes the last %d updates, and is not shown where runs oscillate. "+
			"Ticks to 1%% are those from which the mean error stays below that.", fitUpdates),
	}
	compared := false
	for _, v := range view {
		for _, part := range Parts {
			if !v.Has(part + ".error") {
				continue
			}
			label, speedup := part, none
			if v.Figure(part+".absolute") == 1 {
				label += " (absolute)"
			}
			if x := v.Figure(part + ".speedup"); defined(x) && v.Spec.Group != "" {
				compared = true
				speedup = v.beside(part+".speedup", Digits(x, 2)+"×")
			}
			theta0, theta1, last, ticks := part+".theta0", part+".theta1", part+".error", part+".ticks_to_1_percent"
			row := []string{
				v.Name, label, v.beside(theta0, Digits(v.Figure(theta0), 3)), v.beside(theta1, v.Estimate(theta1).String()),
				v.beside(last, Digits(v.Figure(last), 3)), v.beside(ticks, ticksText(v.Figure(ticks))), speedup,
			}
			if v.cycles() {
				row[2], row[3] = v.beside(theta0, none), v.beside(theta1, none)
			}
			t.Rows = append(t.Rows, row)
		}
	}
	if !slices.ContainsFunc(view, func(v *Variant) bool { return defined(v.Figure("gain.theta1")) && !v.cycles() }) {
		t.Title = "Mean error"
	}
	if compared {
		t.Note += " The speed-up is the baseline's ticks over the variant's, and has no interval."
	}
	return view.tidy(t)
}

// cycles says that some replication oscillates, so that the mean error has no rate.
func (v *Variant) cycles() bool { return v.Counts[store.Oscillatory] > 0 }

// Outcomes lists how the replications ended.
func (view View) Outcomes() Table {
	t := Table{
		Title: "Outcomes", Labels: 1, Head: slices.Concat([]string{"variant", "runs"}, Outcomes[:], []string{"converged to"}),
		Note: "An unsettled run is still on its way, or has no equilibrium to be measured against. Exploded and failed runs enter no mean.",
	}
	for _, v := range view {
		share := func(name string) string { return v.beside("percent."+name, Percent(v.Figure("percent."+name))) }
		row := []string{v.Name, strconv.Itoa(v.Runs)}
		for _, outcome := range Outcomes {
			row = append(row, share(outcome))
		}
		var reached []string
		for e := range v.Solution.Equilibria {
			name := "converged." + strconv.Itoa(e+1)
			if _, cited := v.published["percent."+name]; len(v.Solution.Equilibria) > 1 && (cited || v.Figure("percent."+name) > 0) {
				reached = append(reached, fmt.Sprintf("no. %d: %s", e+1, share(name)))
			}
		}
		t.Rows = append(t.Rows, append(row, strings.Join(reached, ", ")))
	}
	return view.tidy(t)
}

// estimates has a row a variant, and a column for the figure prefix+name of each name.
func (view View) estimates(title, prefix string, names []string) Table {
	t := Table{Title: title, Labels: 1, Head: append([]string{"variant"}, names...)}
	for _, v := range view {
		row := []string{v.Name}
		for _, name := range names {
			row = append(row, v.beside(prefix+name, v.Estimate(prefix+name).String()))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// Biases lists the metrics' biases over the span, and Means their levels.
func (view View) Biases(metrics []string) Table {
	return view.overSpan(view.tidy(view.estimates("Bias against the equilibrium, per tick", "bias.", metrics)))
}

// Means lists the metrics' means over the span.
func (view View) Means(metrics []string) Table {
	return view.overSpan(view.tidy(view.estimates("Mean per tick", "mean.", metrics)))
}

// overSpan names the span in the title, or in a column if it differs between variants.
func (view View) overSpan(t Table) Table {
	var spans []string
	for _, v := range view {
		spans = append(spans, v.spanText())
	}
	if distinct := slices.Compact(filter(spans, func(s string) bool { return s != none })); len(distinct) == 1 {
		t.Title += ", over ticks " + distinct[0]
		return t
	}
	t.Head = append(t.Head, "over ticks")
	for i := range t.Rows {
		t.Rows[i] = append(t.Rows[i], spans[i])
	}
	return t
}

func (v *Variant) spanText() string {
	first, ticks := v.Figure("span.first_tick"), v.Figure("span.ticks")
	if ticks == 0 {
		return none
	}
	return tickText(first) + " to " + tickText(first+ticks)
}

// Trajectories lists the trajectory errors of a nonlinear market.
func (view View) Trajectories() Table {
	t := view.tidy(view.estimates("Squared gap to the equilibrium path, in the last window", "", []string{Trajectory}))
	t.Note = "The mean squared gap in actions to the equilibrium path under the same shocks, in the seat where it is largest."
	return t
}

// Scores lists the mean scores of each kind of agent.
func (view View) Scores() Table {
	t := Table{
		Title: "Scores at the end", Labels: 2, Head: slices.Concat([]string{"variant", "agent"}, Scores[:]),
		Note: "Means over an agent's seats. Lower is better for distance, exploitability and regret; the collusion index is 0 at the " +
			"equilibrium and 1 at the cartel. Ticks to 1% are the mean over the runs in which every such seat's distance ends below 1%.",
	}
	if slices.ContainsFunc(view, (*Variant).Fitted) {
		t.Note += " " + FittedNote
	}
	for _, v := range view {
		for i := range v.teams[:min(len(v.teams), Overlaid)] {
			team := &v.teams[i]
			t.Rows = append(t.Rows, append([]string{v.Name, team.label(team.Name + ", " + team.Information)}, team.cells(v.Runs)...))
		}
	}
	return view.tidy(t)
}

// FittedNote explains the mark on an agent whose policies are fitted.
const FittedNote = "An agent marked fitted acts every tick, and is scored by an affine policy fitted to its actions."

func (s *Scored) label(name string) string {
	if s.Fitted {
		return name + " (fitted)"
	}
	return name
}

// cells writes the scores. The mean ticks to 1% covers only the runs that got there, and says how many did.
func (s *Scored) cells(runs int) (row []string) {
	for i := range ticksScore {
		text := s.Score(i).String()
		if e := s.Score(i); i <= Exploitability && e.Mean != 0 && e.Mean < Negligible {
			text = "< " + Digits(Negligible, 1)
		}
		row = append(row, text)
	}
	switch ticks := s.Score(ticksScore); {
	case s.Score(DistanceScore).N == 0:
		return append(row, none)
	case ticks.N == 0 || ticks.N == runs:
		return append(row, ticksText(ticks.Mean))
	default:
		return append(row, fmt.Sprintf("%s in %d of %d", ticksText(ticks.Mean), ticks.N, runs))
	}
}

// Comparisons lists the paired differences from the baseline, over all the shared windows or over the last.
func (view View) Comparisons(metrics []string, last bool) Table {
	compared := View(filter(view, func(v *Variant) bool { return v.baseline != nil }))
	prefix, over := "difference.", "the whole run"
	if last {
		prefix, over = "last_difference.", "the last window"
	}
	against := "its baseline"
	if len(compared) > 0 && !slices.ContainsFunc(compared, func(v *Variant) bool { return v.baseline != compared[0].baseline }) {
		against = compared[0].Spec.Baseline
	}
	t := compared.estimates("Difference from "+against+", paired, over "+over, prefix, metrics)
	t.Head = slices.Insert(t.Head, 1, "pairs")
	t.Note = "Only complete windows that both variants share count. A pair is excluded if either run exploded or failed."
	for i, v := range compared {
		pairs := exact(v.Figure("pairs"))
		if v.Figure("pairs") == 1 {
			pairs += " (no interval)"
		}
		if excluded := v.Figure("excluded"); excluded > 0 {
			pairs += ", " + exact(excluded) + " excluded"
		}
		t.Rows[i] = slices.Insert(t.Rows[i], 1, pairs)
	}
	return t.tidy()
}
