package oracle

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

const (
	columns    = 100
	curveKnots = 5
	mostShown  = 12 // equilibria
)

// Print writes solutions for people to read.
func Print(w io.Writer, solutions []Solution) {
	for i := range solutions {
		if i > 0 {
			fmt.Fprintln(w)
		}
		printSolution(w, &solutions[i])
	}
}

func printSolution(w io.Writer, s *Solution) {
	fmt.Fprintf(w, "%s: %s\n", s.Name, headline(s))
	paragraph(w, "  ", s.Search)
	shown := s.Equilibria[:min(len(s.Equilibria), mostShown)]
	if len(shown) < len(s.Equilibria) {
		fmt.Fprintf(w, "  The first %d follow; --json gives them all.\n", len(shown))
	}
	for i, e := range shown {
		fmt.Fprintf(w, "\nEquilibrium %d: %s, residual %s\n", i+1, stability(e.SpectralRadius), number(e.Residual, 2))
		if e.Players[0].Curve != nil {
			printCurves(w, e.Players)
		} else {
			printAffine(w, e.Players)
		}
	}
	printFigures(w, shown, s.Cartel)
	printTheory(w, s)
	for _, warning := range s.Warnings {
		fmt.Fprintln(w)
		paragraph(w, "", "Warning: "+warning)
	}
}

func headline(s *Solution) string {
	count := strconv.Itoa(len(s.Equilibria)) + " equilibria"
	switch len(s.Equilibria) {
	case 0:
		if s.Complete {
			return "there is no equilibrium"
		}
		return "no equilibrium found"
	case 1:
		count = "1 equilibrium"
	}
	if s.Complete {
		return count + "; the list is complete"
	}
	return count + " found; there may be others"
}

func stability(radius numeric.Number) string {
	switch {
	case !radius.Defined():
		return "stability unknown"
	case radius < 1:
		return fmt.Sprintf("locally stable (spectral radius %.4f)", radius)
	}
	return fmt.Sprintf("unstable (spectral radius %.4f)", radius)
}

// printAffine gives a row to each action.
func printAffine(w io.Writer, players []Player) {
	rows := [][]string{{"u = offset - gain·x", "offset", "gain"}}
	if states := len(players[0].Gain[0]); states > 1 {
		rows[0] = append(rows[0][:2], numbered("gain on x", states)...)
	}
	for m, p := range players {
		for i, offset := range p.Offset {
			row := []string{fmt.Sprint("player ", m+1), number(numeric.Number(offset), 10)}
			if len(p.Offset) > 1 {
				row[0] += fmt.Sprint(", action ", i+1)
			}
			if p.Bound {
				row[0] += " (bound binds)"
			}
			for _, gain := range p.Gain[i] {
				row = append(row, number(numeric.Number(gain), 10))
			}
			rows = append(rows, row)
		}
	}
	table(w, rows)
}

// printCurves gives a row to each player, and a column to a few of the knots, which all share.
func printCurves(w io.Writer, players []Player) {
	knots := players[0].Curve.State
	row := func(label string, values []float64) []string {
		cells := []string{label}
		for k := range curveKnots {
			cells = append(cells, number(numeric.Number(values[k*(len(knots)-1)/(curveKnots-1)]), 8))
		}
		return cells
	}
	rows := [][]string{row("action at state", knots)}
	for m, p := range players {
		rows = append(rows, row(fmt.Sprint("player ", m+1), p.Curve.Action))
	}
	table(w, rows)
	fmt.Fprintf(w, "  The curves have %d knots; --json gives them all.\n", len(knots))
}

// printFigures gives a column to each equilibrium, and the last to the cartel.
func printFigures(w io.Writer, equilibria []Profile, cartel *Profile) {
	profiles := slices.Clone(equilibria)
	rows := [][]string{append([]string{""}, numbered("equilibrium ", len(profiles))...)}
	if cartel != nil {
		profiles, rows[0] = append(profiles, *cartel), append(rows[0], "cartel")
	}
	if len(profiles) == 0 {
		return
	}
	add := func(label string, figure func(Profile) numeric.Number) {
		row := []string{label}
		for _, p := range profiles {
			row = append(row, number(figure(p), 10))
		}
		rows = append(rows, row)
	}
	for _, name := range slices.SortedFunc(maps.Keys(profiles[0].Metrics), compareNames) {
		add(name, func(p Profile) numeric.Number { return p.Metrics[name] })
	}
	for m := range profiles[0].Costs {
		name := fmt.Sprint("cost_", m+1)
		if _, listed := profiles[0].Metrics[name]; !listed {
			add(name, func(p Profile) numeric.Number { return p.Costs[m] })
		}
	}
	fmt.Fprintln(w, "\nStationary figures, per tick")
	table(w, rows)
}

// compareNames puts profit_2 before profit_10.
func compareNames(a, b string) int {
	stem := func(name string) string { return strings.TrimRight(name, "0123456789") }
	return cmp.Or(cmp.Compare(stem(a), stem(b)), cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
}

func printTheory(w io.Writer, s *Solution) {
	fmt.Fprintln(w, "\nTheory of learning")
	figure := func(label string, value numeric.Number, meaning, otherwise string) {
		if !value.Defined() {
			meaning = otherwise
		}
		fmt.Fprintf(w, "  %-11s  %-9s  %s\n", label, number(value, 6), meaning)
	}
	explosions := "not below 1, so some admissible policies may make the state explode"
	if s.StateBound < 1 {
		explosions = "below 1, so no admissible policies can make the state explode"
	}
	figure("state bound", s.StateBound, explosions, "none is known")
	figure("ζ", s.Zeta, "best responses contract by this factor", "no contraction is proved")
	figure("exponent q", s.Exponent, "Theorem 1 has the learners' error fall as t^-q", "Theorem 1 is not known to apply")
	for _, c := range s.Conditions {
		verdict := "fails"
		if c.Holds {
			verdict = "holds"
		}
		fmt.Fprintf(w, "  %s: %s\n", verdict, c.Name)
	}
}

func number(n numeric.Number, digits int) string {
	if !n.Defined() {
		return "-"
	}
	return strconv.FormatFloat(float64(n)+0, 'g', digits, 64) // adding 0 turns −0 into 0
}

func numbered(prefix string, count int) []string {
	labels := make([]string, count)
	for i := range labels {
		labels[i] = prefix + strconv.Itoa(i+1)
	}
	return labels
}

// table aligns rows of one length. Columns that do not fit go on in another
// block, which repeats the first.
func table(w io.Writer, rows [][]string) {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for j, cell := range row {
			widths[j] = max(widths[j], utf8.RuneCountInString(cell))
		}
	}
	for from, to := 1, 1; from < len(widths); from = to {
		for used := 2 + widths[0]; to < len(widths) && (to == from || used+2+widths[to] <= columns); to++ {
			used += 2 + widths[to]
		}
		if from > 1 {
			fmt.Fprintln(w)
		}
		for _, row := range rows {
			fmt.Fprintf(w, "  %-*s", widths[0], row[0])
			for j := from; j < to; j++ {
				fmt.Fprintf(w, "  %*s", widths[j], row[j])
			}
			fmt.Fprintln(w)
		}
	}
}

// paragraph wraps text at its spaces.
func paragraph(w io.Writer, indent, text string) {
	line := ""
	for word := range strings.FieldsSeq(text) {
		if line != "" && utf8.RuneCountInString(indent+line+word) > columns {
			fmt.Fprintln(w, indent+strings.TrimSpace(line))
			line = ""
		}
		line += word + " "
	}
	if line != "" {
		fmt.Fprintln(w, indent+strings.TrimSpace(line))
	}
}
