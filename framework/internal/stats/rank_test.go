package stats_test

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/oligo-sim/oligo/framework/internal/report"
	"github.com/oligo-sim/oligo/framework/internal/stats"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// These stand in for a score.
const (
	exploded    = -1
	outOfBounds = -2 // with a perfect score
)

// entry is an entrant's nash_loss against itself in each replication. Its exploitability is 100 less that.
type entry struct {
	name   string
	scores []float64
}

// contest stores a market in which each entrant played itself, and one without scores refused to.
func contest(entries ...entry) (*store.Bench, *stored) {
	folder, market := newStored(), store.BenchMarket{Name: "m", Refused: map[string]string{}}
	b := &store.Bench{Format: store.Format, Suite: "test"}
	for _, e := range entries {
		b.Entrants = append(b.Entrants, store.Entrant{Name: e.name, Information: "private"})
		if e.scores == nil {
			market.Refused[e.name] = "it needs more"
			continue
		}
		runs := make([]replication, len(e.scores))
		for i, x := range e.scores {
			switch x {
			case exploded:
				runs[i].outcome = store.Exploded
			case outOfBounds:
				runs[i].outOfBounds = true
			default:
				runs[i].loss = [2]float64{x / 2, 3 * x / 2}
			}
			if x >= 0 {
				runs[i].exploitability = [2]float64{100 - x, 100 - x}
			}
		}
		folder.add(e.name, runs...)
		for seat := range 2 {
			market.Pairings = append(market.Pairings, store.Pairing{Agent: e.name, Opponent: e.name, Seat: seat + 1, Variant: e.name})
		}
	}
	b.Markets = []store.BenchMarket{market}
	return b, folder
}

func rank(t *testing.T, b *store.Bench, folder *stored) (*stats.Leaderboard, string) {
	t.Helper()
	dir := t.TempDir()
	write(t, filepath.Join(dir, "m"), folder.files(t))
	l, err := stats.Rank(dir, b)
	must(t, err)
	must(t, store.WriteFile(filepath.Join(dir, store.LeaderboardFile), l.WriteCSV))
	return l, dir
}

func printedLeaderboard(l *stats.Leaderboard) string {
	var text strings.Builder
	report.PrintLeaderboard(&text, l)
	return text.String()
}

func TestRanks(t *testing.T) {
	for name, c := range map[string]struct {
		entries        []entry
		ranks, finding string
	}{
		"pairing tells apart what the intervals alone do not": {
			[]entry{{"b", []float64{2, 11.1, 21}}, {"a", []float64{1, 10, 20}}}, "1 a, 2 b", "a is clearly first in 1",
		},
		"noise ties": {
			[]entry{{"a", []float64{1, 5, 3}}, {"b", []float64{4, 2, 4}}, {"c", []float64{50, 51, 52}}},
			"1= a, 1= b, 3 c", "first place is tied in 1",
		},
		"a solver's rounding ties": {[]entry{{"a", []float64{0, 0}}, {"b", []float64{1e-12, 1e-12}}}, "1= a, 1= b", "first place is tied"},
		"one replication ties":     {[]entry{{"a", []float64{1}}, {"b", []float64{99}}}, "1= a, 1= b", "there is no interval"},
		"survivors do not win": {
			[]entry{{"a", []float64{1, exploded, 1}}, {"b", []float64{7, 8, 9}}, {"c", []float64{exploded, exploded, exploded}}, {"d", nil}},
			"1 b, 2 a, no score c, cannot play d", "Of 9 runs in all pairings, 4 exploded",
		},
		"the oracle's lead is no news": {
			[]entry{{"a", []float64{1, 1}}, {"oracle", []float64{0, 0}}, {"b", []float64{2, 2}}},
			"1 oracle, 2 a, 3 b", "The oracle aside, of 1 market, a is clearly first in 1.",
		},
		"a lone entrant wins nothing": {[]entry{{"a", []float64{1, 1}}}, "1 a", "the mean nash_loss of a is 1.0"},
		"breaking the bounds wins nothing": {
			[]entry{{"a", []float64{outOfBounds, outOfBounds}}, {"b", []float64{7, 8}}},
			"1 b, 2 a (out of bounds)", "a breaks the market's bounds on policies in 2 of 2 replications",
		},
		"an empty score wins nothing": {
			[]entry{{"a", []float64{1, undefined, 1}}, {"b", []float64{7, 8, 9}}}, "1 b, 2 a", "1.000 ± 0 in 2 of 3",
		},
		"nor does exploding more often than a rival": {
			[]entry{{"a", []float64{exploded, exploded, 1, 1}}, {"b", []float64{exploded, 7, 7, 7}}}, "1= b, 1= a", "first place is tied",
		},
		"nor one disaster, which widens the interval": {
			[]entry{{"a", []float64{1e9, 90, 80, 70, 90}}, {"b", []float64{1, 2, 1, 2, 1}}}, "1 b, 2 a", "b is clearly first",
		},
		// The gaps of a and b have t = 5.2 on 3 degrees of freedom, so p = 0.014.
		"a gap that is clear between two": {
			[]entry{{"a", []float64{10, 10, 10, 10}}, {"b", []float64{11, 11, 12, 12}}}, "1 a, 2 b", "a is clearly first",
		},
		"is not among the many pairs of three": {
			[]entry{{"a", []float64{10, 10, 10, 10}}, {"b", []float64{11, 11, 12, 12}}, {"c", []float64{90, 90, 90, 90}}},
			"1= a, 1= b, 3 c", "first place is tied",
		},
	} {
		t.Run(name, func(t *testing.T) {
			b, folder := contest(c.entries...)
			l, _ := rank(t, b, folder)
			text := printedLeaderboard(l)
			var ranks []string
			for line := range strings.Lines(text) {
				if start, _, isRow := strings.Cut(line, " private"); isRow {
					ranks = append(ranks, strings.Join(strings.Fields(start), " "))
				}
			}
			if got := strings.Join(ranks, ", "); got != c.ranks {
				t.Errorf("the ranks are %s, want %s", got, c.ranks)
			}
			says(t, text, c.finding)
		})
	}
}

func TestAStandingCountsPlayAgainstItselfAndTheOracleOnly(t *testing.T) {
	b, folder := contest(entry{"a", []float64{2, 2}})
	for opponent, x := range map[string]float64{"oracle": 8, "other": 1000} {
		folder.add(opponent, slices.Repeat([]replication{{loss: [2]float64{x, 777}}}, 2)...)
		b.Markets[0].Pairings = append(b.Markets[0].Pairings, store.Pairing{Agent: "a", Opponent: opponent, Seat: 1, Variant: opponent})
	}
	l, _ := rank(t, b, folder)
	if got := l.Markets[0].Standings[0].Of[stats.NashLoss].Mean; got != (1+3+8)/3 {
		t.Errorf("the loss is %v", got)
	}
}

func TestLeaderboardFile(t *testing.T) {
	b, folder := contest(entry{"=a", []float64{2, exploded, 6}}, entry{"b", nil})
	_, dir := rank(t, b, folder)
	says(t, fmt.Sprint(readCSV(t, dir, store.LeaderboardFile)),
		"[market agent opponent seat information fitted failed metric mean low high exploded runs scored refused rank]",
		"[m '=a '=a 1 private false 0 nash_loss 2 -10.7062", "[m '=a '=a 2 private false 0 nash_loss 6 -32.1186",
		"[m '=a '=a 2 private false 0 collusion_index 1 3 0 1]", "[m b private it needs more ]")
}

func TestAnotherScoreCanRank(t *testing.T) {
	b, folder := contest(entry{"a", []float64{1, 1}}, entry{"b", []float64{2, 2}})
	b.RankBy = store.Exploitability
	l, _ := rank(t, b, folder)
	says(t, printedLeaderboard(l), "b is clearly first", "ranked by exploitability")
}

func TestTablesWithoutTheLossAreRankedByExploitability(t *testing.T) {
	b, folder := contest(entry{"a", []float64{1, 1}}, entry{"b", []float64{2, 2}})
	folder.tables[store.Scores] = bytes.Replace(folder.tables[store.Scores], []byte(",nash_loss,"), []byte(",unknown,"), 1)
	l, dir := rank(t, b, folder)
	says(t, printedLeaderboard(l), "b is clearly first", "ranked by exploitability")
	b.RankBy = store.NashLoss
	_, err := stats.Rank(dir, b)
	says(t, fmt.Sprint(err), "stored without the score nash_loss")
}
