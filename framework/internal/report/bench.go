package report

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kballard/go-shellquote"

	"github.com/oligo-sim/oligo/framework/internal/stats"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// PrintLeaderboard writes a benchmark's standings for a terminal.
func PrintLeaderboard(w io.Writer, l *stats.Leaderboard) {
	paragraph(w, "Leaderboard: "+l.Bench.Suite)
	fmt.Fprintln(w)
	paragraph(w, strings.Join(benchFindings(l), " "))
	for _, m := range l.Markets {
		// The ticks to 1% would make the lines too long.
		standingsTable(m, allScores[:stats.TicksToOnePercent]).print(w)
		for _, text := range marketRemarks(m) {
			paragraph(w, text)
		}
	}
	fmt.Fprintln(w)
	paragraph(w, rankingRule+" "+store.LeaderboardFile+" has every pairing.")
}

// WriteBench writes a benchmark's leaderboard.csv, report and figures into its folder.
func WriteBench(dir string, l *stats.Leaderboard) error {
	if err := store.WriteFile(filepath.Join(dir, store.LeaderboardFile), l.WriteCSV); err != nil {
		return err
	}
	p := page{
		Title: "Leaderboard", Findings: benchFindings(l),
		Subtitle: fmt.Sprintf("%s: %s in %s", l.Bench.Suite, count(len(l.Bench.Entrants), "entrant"), count(len(l.Markets), "market")),
		Sections: []section{{ID: "ranks", Title: "Overview", Tables: []table{ranksTable(l)}}},
		Footer: []string{
			"Exploitability is what a seat would gain by its exact best response. Distance is the relative gap in policies to the nearest " +
				"equilibrium. Regret is the realised cost per tick less the equilibrium's. The collusion index is 0 at the equilibrium and 1 at the cartel.",
			fittedNote + " " + store.LeaderboardFile + " has every pairing.",
		},
	}
	for i, m := range l.Markets {
		part := section{
			ID: fmt.Sprint("market-", i+1), Title: m.Name, Bullets: marketRemarks(m),
			charts: []*chart{standingChart(m, stats.Exploitability), standingChart(m, stats.Distance)},
			Tables: []table{standingsTable(m, allScores)}, Folded: []table{pairingsTable(m)},
		}
		if len(m.Pairings) > 0 {
			part.Links = []link{reportLink("Full report of every pairing", m.Name)}
		}
		p.Sections = append(p.Sections, part)
	}
	p.Sections = append(p.Sections, section{ID: "rerun", Title: "Run it again", Command: shellquote.Join(l.Bench.Command...)})
	return p.write(dir, store.ReportFile)
}

// standingChart draws a score of the best entrants. Scores span many powers of ten,
// so the axis is logarithmic, and an entrant at 0 has that beside its name.
func standingChart(m *stats.Market, score stats.Score) *chart {
	name := score.String()
	c := &chart{
		name: name + "-" + m.Name, title: "Mean " + name + " in " + m.Name,
		x: axis{label: name + ", lower is better", log: true}, rows: true,
		caption: "Against itself and against the oracle.", intervals: "Bars are 95% intervals, cut off where they come near 0.",
	}
	var points []stats.Point
	for _, s := range slices.Backward(first(m.Standings, barRoom)) {
		value := s.Of[score]
		label := markFitted(s.Name, s.Scores)
		switch {
		case value.N == 0:
			continue
		case value.Mean < stats.Negligible:
			label += " (at 0)"
		default:
			points = append(points, stats.Point{X: float64(len(c.y.names)), Statistic: value})
		}
		c.y.names = append(c.y.names, label)
	}
	c.add("", series{colour: palette[0], style: whiskers, points: points, sideways: true})
	return c
}
