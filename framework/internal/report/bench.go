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
		index := stats.FinalCollusionIndex
		if !m.Standings[0].Of[index].Defined() {
			index = stats.CollusionIndex
		}
		standingsTable(m, leadingWith(l.RankBy, append(slices.Clone(mainScores), index))).print(w)
		for _, text := range marketRemarks(m, l.RankBy) {
			paragraph(w, text)
		}
	}
	fmt.Fprintln(w)
	paragraph(w, rankingRule(l.RankBy)+" "+store.LeaderboardFile+" has every pairing and score.")
	paragraph(w, fontWarning(benchNames(l.Bench)))
}

// benchNames lists the user's words that figures hold.
func benchNames(b *store.Bench) []string {
	var names []string
	for _, e := range b.Entrants {
		names = append(names, e.Name)
	}
	for _, m := range b.Markets {
		names = append(names, m.Name)
	}
	return names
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
		Footer:   nonEmpty(scoresNote, indicesNote, fittedNote+" "+store.LeaderboardFile+" has every pairing.", fontWarning(benchNames(l.Bench))),
	}
	charted := leadingWith(l.RankBy, []stats.Score{stats.NashLoss, stats.Exploitability})
	for i, m := range l.Markets {
		part := section{
			ID: fmt.Sprint("market-", i+1), Title: m.Name, Bullets: marketRemarks(m, l.RankBy),
			charts: []*chart{standingChart(m, charted[0]), standingChart(m, charted[1])},
			Tables: []table{standingsTable(m, leadingWith(l.RankBy, allScores))}, Folded: []table{pairingsTable(m)},
		}
		if len(m.Pairings) > 0 {
			part.Links = []link{reportLink("Full report of every pairing", m.Name)}
		}
		p.Sections = append(p.Sections, part)
	}
	p.Sections = append(p.Sections, section{ID: "rerun", Title: "Run it again", Command: shellquote.Join(l.Bench.Command...)})
	return p.write(dir, store.ReportFile)
}

// standingChart draws a score of the best entrants. One that is never negative spans many
// powers of ten, so its axis is logarithmic, and an entrant at 0 has that beside its name.
func standingChart(m *stats.Market, score stats.Score) *chart {
	name := score.String()
	c := &chart{
		name: name + "-" + m.Name, title: "Mean " + name + " in " + m.Name,
		x: axis{label: name + ", lower is better", log: true}, rows: true,
		caption: "Against itself and against the oracle.", intervals: "Bars are 95% intervals, cut off where they come near 0.",
	}
	if score.IsIndex() || score == stats.Regret {
		c.x = axis{label: name, zero: true}
		c.intervals = "Bars are 95% intervals."
	}
	var points []stats.Point
	for _, s := range slices.Backward(first(m.Standings, barRoom)) {
		value := s.Of[score]
		label := marked(s.Name, s.Scores)
		switch {
		case value.N == 0:
			continue
		case c.x.log && value.Mean < stats.Negligible:
			label += " (at 0)"
		default:
			points = append(points, stats.Point{X: float64(len(c.y.names)), Statistic: value})
		}
		c.y.names = append(c.y.names, label)
	}
	c.add("", series{colour: palette[0], style: whiskers, points: points, sideways: true})
	return c
}
