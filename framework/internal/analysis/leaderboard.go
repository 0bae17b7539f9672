package analysis

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/oligo-sim/oligo/framework/internal/results"
)

// RankingRule says how a leaderboard is ordered.
const RankingRule = "Entrants are ranked by exploitability against themselves and against the oracle, averaged over the seats. " +
	"Lower is better, and ± gives the 95% interval. = marks a tie: a paired interval cannot tell the entrant from some other. " +
	"Entrants that lost runs come after those that lost none."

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
	paragraph(w, RankingRule+" "+results.LeaderboardFile+" has every pairing.")
}

// Findings says who came first, and what was lost.
func (l *Leaderboard) Findings() (findings []string) {
	var firsts []string
	for _, e := range l.Bench.Entrants {
		won := filter(l.Markets, func(m *Market) bool { return m.standing(e.Name).Rank == 1 })
		shared := filter(won, func(m *Market) bool { return m.standing(e.Name).Tied })
		if len(won) > 0 {
			text := fmt.Sprintf("%s in %d", e.Name, len(won))
			if len(shared) > 0 {
				text += fmt.Sprintf(" (%d tied)", len(shared))
			}
			firsts = append(firsts, text)
		}
	}
	if findings = []string{"No entrant could be scored."}; len(firsts) > 0 {
		findings[0] = fmt.Sprintf("Of %s, first place goes to %s.", Count(len(l.Markets), "market"), list(firsts))
	}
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
		findings = append(findings, "With one replication there is no interval, so no entrant is clearly better than another.")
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
