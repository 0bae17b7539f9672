package report

import (
	"fmt"
	"slices"

	"github.com/kballard/go-shellquote"

	"github.com/oligo-sim/oligo/framework/internal/stats"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// WriteBench writes the report of a benchmark, and its figures, into its folder.
func WriteBench(dir string, l *stats.Leaderboard) error {
	p := page{
		Title: "Leaderboard", Findings: l.Findings(),
		Subtitle: fmt.Sprintf("%s: %s in %s", l.Bench.Suite, stats.Count(len(l.Bench.Entrants), "entrant"), stats.Count(len(l.Markets), "market")),
		Sections: []section{{ID: "ranks", Title: "Overview", Tables: []stats.Table{l.Overview()}}},
		Footer: []string{
			"Exploitability is what a seat would gain by its exact best response. Distance is the relative gap in policies to the nearest " +
				"equilibrium. Regret is the realised cost per tick less the equilibrium's. The collusion index is 0 at the equilibrium and 1 at the cartel.",
			stats.FittedNote + " " + store.LeaderboardFile + " has every pairing.",
		},
	}
	for i, m := range l.Markets {
		p.Sections = append(p.Sections, section{
			ID: fmt.Sprint("market-", i+1), Title: m.Name, Bullets: m.Remarks(),
			charts: []*chart{standingChart(m, stats.Exploitability), standingChart(m, stats.DistanceScore)},
			Tables: []stats.Table{m.Table()}, Folded: []stats.Table{m.PairingTable()},
		})
		if len(m.Pairings) > 0 {
			p.Sections[i+1].Links = []link{reportLink("Full report of every pairing", m.Name)}
		}
	}
	p.Sections = append(p.Sections, section{ID: "rerun", Title: "Run it again", Command: shellquote.Join(l.Bench.Command...)})
	return p.write(dir, store.ReportFile)
}

// standingChart draws a score of the best entrants. Scores span many powers of ten,
// so the axis is logarithmic, and an entrant at 0 has that beside its name.
func standingChart(m *stats.Market, score int) *chart {
	name := stats.Scores[score]
	c := &chart{
		name: name + "-" + m.Name, title: "Mean " + name + " in " + m.Name, x: axis{label: name + ", lower is better", log: true},
		caption: "Against itself and against the oracle.", intervals: "Bars are 95% intervals, cut off where they come near 0.", rows: true,
	}
	var points []stats.Point
	for _, s := range slices.Backward(m.Standings[:min(len(m.Standings), barRoom)]) {
		e, text := s.Score(score), s.Label()
		if e.N == 0 {
			continue
		}
		if e.Mean < stats.Negligible {
			text += " (at 0)"
		} else {
			points = append(points, stats.Point{Tick: float64(len(c.y.names)), Estimate: e})
		}
		c.y.names = append(c.y.names, text)
	}
	c.add("", series{colour: palette[0], style: whiskers, points: points, sideways: true})
	return c
}
