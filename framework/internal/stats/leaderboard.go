package stats

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/oligo-sim/oligo/framework/internal/store"
)

// RankingRule says how a leaderboard is ordered.
const RankingRule = "Entrants are ranked by exploitability against themselves and against the oracle, averaged over the seats. " +
	"Lower is better, and ± gives the 95% interval. A rank is 1 more than the number of entrants that are clearly better by a " +
	"paired interval, and = marks an entrant that cannot be told from some other. Entrants that lost runs come after those that lost none."

// Print writes the leaderboard for a terminal.
func (l *Leaderboard) Print(w io.Writer) {
	paragraph(w, "Leaderboard: "+l.Bench.Suite)
	fmt.Fprintln(w)
	paragraph(w, strings.Join(l.Findings(), " "))
	for _, m := range l.Markets {
		t := m.Table()
		// The ticks to 1% would make the lines too long.
		for i := range t.Rows {
			if at := slices.Index(t.Head, Scores[ticksScore]); at >= 0 {
				t.Rows[i][at] = ""
			}
		}
		t.tidy().print(w)
		for _, text := range m.Remarks() {
			paragraph(w, text)
		}
	}
	fmt.Fprintln(w)
	paragraph(w, RankingRule+" "+store.LeaderboardFile+" has every pairing.")
}

// leader is the entrant that is clearly better than every other but the oracle, whose
// lead is no news. It is empty if there is none, and contested is false without two to compare.
func (m *Market) leader() (name string, contested bool) {
	field := filter(m.Standings, func(s *Standing) bool { return s.Rank > 0 && s.Name != yardstick })
	if len(field) < 2 {
		return "", false
	}
	for _, s := range field {
		if !slices.ContainsFunc(field, func(other *Standing) bool { return other != s && !s.beats(other) }) {
			return s.Name, true
		}
	}
	return "", true
}

func (l *Leaderboard) leadFinding() string {
	wins, contests := map[string]int{}, 0
	for _, m := range l.Markets {
		if name, contested := m.leader(); contested {
			wins[name]++
			contests++
		}
	}
	var leads []string
	for _, e := range l.Bench.Entrants {
		if wins[e.Name] > 0 {
			leads = append(leads, fmt.Sprintf("%s is clearly first in %d", e.Name, wins[e.Name]))
		}
	}
	if wins[""] > 0 {
		leads = append(leads, fmt.Sprintf("no entrant is clearly first in %d", wins[""]))
	}
	if contests == 0 {
		return l.loneFinding()
	}
	start, among := "Of ", ""
	if slices.ContainsFunc(l.Bench.Entrants, func(e store.Entrant) bool { return e.Name == yardstick }) {
		start = "The oracle aside, of "
	}
	if contests < len(l.Markets) {
		among = " with two or more entrants to compare"
	}
	return start + Count(contests, "market") + among + ", " + list(leads) + "."
}

// loneFinding gives the distances of entrants that have no rival to be ranked against.
func (l *Leaderboard) loneFinding() string {
	var sentences []string
	for _, e := range l.Bench.Entrants {
		var distances []float64
		for _, m := range l.Markets {
			if distance := m.standing(e.Name).Score(DistanceScore); distance.N > 0 {
				distances = append(distances, distance.Mean)
			}
		}
		if len(distances) > 0 && (e.Name != yardstick || len(l.Bench.Entrants) == 1) {
			sentences = append(sentences, fmt.Sprintf("In %s, the mean distance of %s to the equilibrium ends at %s.",
				Count(len(distances), "market"), e.Name, span(slices.Min(distances), slices.Max(distances), 2)))
		}
	}
	return cmp.Or(strings.Join(sentences, " "), "There are no two entrants to compare.")
}

// Findings says who came first, and what was lost.
func (l *Leaderboard) Findings() []string {
	findings := []string{l.leadFinding()}
	var all record
	single := false
	for _, m := range l.Markets {
		counted := map[*source]bool{}
		for _, p := range m.matches {
			if single = single || p.runs == 1; !counted[p.source] {
				counted[p.source] = true
				all.runs, all.failed, all.exploded = all.runs+p.runs, all.failed+p.failed, all.exploded+p.exploded
			}
		}
	}
	if all.failed+all.exploded > 0 {
		findings = append(findings, fmt.Sprintf("Of %d runs in all pairings, %s.", all.runs, all.losses()))
	}
	if single {
		findings = append(findings, "With one replication there is no interval, so only lost runs can set entrants apart.")
	}
	return findings
}

func (m *Market) standing(name string) *Standing {
	return m.Standings[slices.IndexFunc(m.Standings, func(s *Standing) bool { return s.Name == name })]
}

func (r *record) losses() string {
	var losses []string
	if r.failed > 0 {
		losses = append(losses, fmt.Sprintf("%d failed", r.failed))
	}
	if r.exploded > 0 {
		losses = append(losses, fmt.Sprintf("%d exploded", r.exploded))
	}
	return list(losses)
}

func (r *record) lostText() string {
	if r.losses() == "" {
		return ""
	}
	return fmt.Sprintf("%s of %d", r.losses(), r.runs)
}

func (s *Standing) rankText() string {
	switch {
	case s.Refused != "":
		return "cannot play"
	case s.Rank == 0:
		return "no score"
	case s.Tied:
		return strconv.Itoa(s.Rank) + "="
	}
	return strconv.Itoa(s.Rank)
}

// Label is the entrant's name, marked if its policies are fitted.
func (s *Standing) Label() string { return s.label(s.Name) }

// Overview has each entrant's rank in each market.
func (l *Leaderboard) Overview() Table {
	t := Table{Title: "Rank in each market", Note: RankingRule, Labels: 2, Head: []string{"agent", "information"}}
	for _, m := range l.Markets {
		t.Head = append(t.Head, m.Name)
	}
	for _, e := range l.Bench.Entrants {
		row := []string{e.Name, e.Information}
		for _, m := range l.Markets {
			row = append(row, m.standing(e.Name).rankText())
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// Table lists the standings.
func (m *Market) Table() Table {
	t := Table{
		Title: strings.TrimSuffix(m.Name+": "+m.Title, ": "), Labels: 2,
		Head: slices.Concat([]string{"rank", "agent", "information"}, Scores[:], []string{"lost runs"}),
	}
	for _, s := range m.Standings {
		t.Rows = append(t.Rows, slices.Concat([]string{s.rankText(), s.Label(), s.Information}, s.cells(s.replications), []string{s.lostText()}))
	}
	return t.tidy()
}

// Remarks says why entrants cannot play.
func (m *Market) Remarks() (remarks []string) {
	for _, s := range m.Standings {
		if s.Refused != "" {
			remarks = append(remarks, s.Name+" cannot play here: "+s.Refused)
		}
	}
	return remarks
}

// PairingTable lists every pairing.
func (m *Market) PairingTable() Table {
	t := Table{
		Title: "Every pairing in " + m.Name, Labels: 3,
		Head: slices.Concat([]string{"agent", "opponent", "seat"}, Scores[:], []string{"lost runs"}),
		Note: "The agent sits in the seat, and the opponent in all the others.",
	}
	for _, p := range slices.SortedStableFunc(slices.Values(m.matches), func(a, b *match) int {
		return cmp.Or(cmp.Compare(a.Agent, b.Agent), cmp.Compare(a.Opponent, b.Opponent), a.Seat-b.Seat)
	}) {
		t.Rows = append(t.Rows, slices.Concat([]string{p.label(p.Agent), p.Opponent, strconv.Itoa(p.Seat)}, p.cells(p.runs), []string{p.lostText()}))
	}
	return t.tidy()
}
