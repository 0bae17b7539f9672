package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/oligo-sim/oligo/framework/internal/oracle"
	"github.com/oligo-sim/oligo/framework/internal/stats"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// equilibriumRoom is the most equilibria of one variant that a table has.
const equilibriumRoom = 8

func equilibriaSection(vs view) section {
	s := section{ID: "equilibria", Title: "Equilibria", Tables: []table{vs.equilibria(), vs.indicators(vs.metrics(4, 8))}}
	var remarks []string
	holders := map[string][]string{}
	for _, v := range vs {
		for _, remark := range oracleRemarks(v.Solution) {
			if holders[remark] == nil {
				remarks = append(remarks, remark)
			}
			holders[remark] = append(holders[remark], v.Name)
		}
	}
	particular := table{Title: "What the oracle says of each variant", Labels: 1, Head: []string{"variants", "remark"}}
	for _, remark := range remarks {
		if names := holders[remark]; len(names) < len(vs) {
			particular.add(strings.Join(names, ", "), remark)
		} else {
			s.Bullets = append(s.Bullets, remark)
		}
	}
	s.Tables = append(s.Tables, particular)
	return s
}

func oracleRemarks(solution *oracle.Solution) []string {
	remarks := nonEmpty(solution.Search)
	for _, warning := range solution.Warnings {
		remarks = append(remarks, "Warning: "+warning)
	}
	return remarks
}

// placeOf is an equilibrium's place among the variant's, and is empty for the only one.
func placeOf(v *stats.Variant, e int) string {
	if len(v.Equilibria) == 1 {
		return ""
	}
	return fmt.Sprintf("%d of %d", e+1, len(v.Equilibria))
}

func (vs view) equilibria() table {
	t := table{
		Title: "Equilibrium, u = offset − gain·x", Labels: 1,
		Head: []string{"variant", "no.", "gains", "offsets", "ζ", "r(DΨ)", "remark"},
		Note: "Gains and offsets are listed by seat. ζ is the factor by which best responses contract. r(DΨ) is the spectral radius " +
			"of the best-response map: above 1, best responses lead away from the equilibrium.",
	}
	for _, v := range vs {
		if len(v.Equilibria) == 0 {
			t.add(v.Name, "", "", "", "", "", "no equilibrium is known")
		}
		for i, e := range first(v.Equilibria, equilibriumRoom) {
			profile := v.Solution.Equilibria[i]
			gains := policyText(profile, e.Policies[stats.Gain])
			offsets := policyText(profile, e.Policies[stats.Offset])
			t.add(v.Name, placeOf(v, i), gains, offsets, exactCell(v.Zeta), exactCell(e.SpectralRadius), profileRemark(profile))
		}
	}
	return vs.tidy(t)
}

// policyText writes one part of the first few seats' policies. A matrix is too long for a cell.
func policyText(profile oracle.Profile, bySeat []stats.Statistic) string {
	const most = 4
	var seats []string
	for m, value := range first(bySeat, most) {
		switch {
		case profile.Players[m].Curve != nil:
			return "curves"
		case !value.Defined():
			return "see " + store.SolutionsFile
		}
		seats = append(seats, exactCell(value))
	}
	if len(bySeat) > most {
		seats = append(seats, "…")
	}
	return strings.Join(seats, ", ")
}

func profileRemark(profile oracle.Profile) string {
	var remarks []string
	if profile.SpectralRadius > 1 {
		remarks = append(remarks, "unstable")
	}
	if slices.ContainsFunc(profile.Players, func(p oracle.Player) bool { return p.Bound }) {
		remarks = append(remarks, "a bound binds")
	}
	return strings.Join(remarks, "; ")
}

// indicators lists the metrics in the long run of each equilibrium, with the variances that the oracle gives.
func (vs view) indicators(metrics []string) table {
	t := table{Title: "The market at the equilibrium", Labels: 1, Head: []string{"variant", "no."}}
	for _, name := range metrics {
		t.Head = append(t.Head, name, name+"_variance")
	}
	for _, v := range vs {
		for i, e := range first(v.Equilibria, equilibriumRoom) {
			row := []string{v.Name, placeOf(v, i)}
			for _, name := range t.Head[2:] {
				row = append(row, exactCell(e.Metric(name)))
			}
			t.add(row...)
		}
	}
	return vs.tidy(t)
}
