package stats

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/oligo-sim/oligo/framework/internal/store"
)

// Print writes the short summary for a terminal.
func (s *Summary) Print(w io.Writer) {
	const room = 12
	view := s.View(room)
	metrics := view.Metrics(2, 4)
	paragraph(w, s.Title+": "+s.Scale())
	fmt.Fprintln(w)
	paragraph(w, strings.Join(s.Findings, " "))
	var tables []Table
	if len(view) <= Overlaid {
		tables = []Table{view.Equilibria(), view.Errors()}
	}
	welfare := view.Biases(metrics)
	if len(welfare.Rows) == 0 {
		welfare = view.Means(metrics)
	}
	tables = append(tables, view.Trajectories(), welfare)
	if slices.ContainsFunc(view, func(v *Variant) bool { return !v.Has("gain.error") && v.Lost() < v.Runs }) {
		tables = append(tables, view.Scores())
	}
	if s.count(store.Converged) < s.count(Outcomes[:]...) || s.most("equilibria") > 1 {
		tables = append(tables, view.Outcomes())
	}
	for _, t := range append(tables, view.Comparisons(metrics, false)) {
		t.print(w)
	}
	fmt.Fprintln(w)
	paragraph(w, strings.Join(s.Caveats(view), " "))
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
	if s.count(store.Exploded, store.Failed) > 0 {
		notes = append(notes, "Means leave out the replications that exploded or failed.")
	}
	if len(view) < len(s.Variants) {
		notes = append(notes, fmt.Sprintf("The tables show %d of the %d variants; %s and %s have them all.",
			len(view), len(s.Variants), store.SummaryFile, store.ComparisonsFile))
	}
	if len(unknown) > 0 {
		notes = append(notes, fmt.Sprintf("Published but with no such figure in this run: %q of variant %q%s; %s lists the names.",
			unknown[0].Figure, unknown[0].Variant, more(len(unknown)-1), store.SummaryFile))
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
	if len(seen) > 0 {
		sentences = append(sentences, "Each window is sampled alike, so early ticks weigh most in these shares.")
	}
	return strings.Join(sentences, " ")
}
