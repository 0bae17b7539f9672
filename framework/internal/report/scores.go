package report

import (
	"fmt"

	"github.com/oligo-sim/oligo/framework/internal/stats"
)

const fittedNote = "An agent marked fitted acts every tick, and is scored by an affine policy fitted to its actions."

var allScores = []stats.Score{stats.Distance, stats.Exploitability, stats.Regret, stats.CollusionIndex, stats.TicksToOnePercent}

// scores lists the mean scores of each kind of agent.
func (vs view) scores() table {
	t := table{
		Title: "Scores at the end", Labels: 2, Head: append([]string{"variant", "agent"}, scoreHead(allScores)...),
		Note: "Means over an agent's seats. Lower is better for distance, exploitability and regret; the collusion index is 0 at the " +
			"equilibrium and 1 at the cartel. Ticks to 1% are the mean over the runs in which every such seat's distance ends below 1%.",
	}
	if vs.any(func(v *stats.Variant) bool { return v.Scores.Fitted }) {
		t.Note += " " + fittedNote
	}
	for _, v := range vs {
		for _, team := range first(v.Teams, stats.Overlaid) {
			row := []string{v.Name, markFitted(team.Name+", "+team.Information, team.Scores)}
			t.add(append(row, scoreCells(team.Scores, allScores, v.Runs)...)...)
		}
	}
	return vs.tidy(t)
}

func markFitted(name string, s stats.Scores) string {
	if s.Fitted {
		return name + " (fitted)"
	}
	return name
}

func scoreHead(scores []stats.Score) []string {
	var head []string
	for _, score := range scores {
		head = append(head, score.String())
	}
	return head
}

func scoreCells(s stats.Scores, scores []stats.Score, runs int) []string {
	var cells []string
	for _, score := range scores {
		cells = append(cells, scoreCell(s, score, runs))
	}
	return cells
}

func scoreCell(s stats.Scores, score stats.Score, runs int) string {
	value := s.Of[score]
	switch score {
	case stats.Distance, stats.Exploitability:
		if value.Mean != 0 && value.Mean < stats.Negligible {
			return "< " + digits(stats.Negligible, 1)
		}
	case stats.TicksToOnePercent:
		// The mean covers only the runs that got there, and says how many did.
		switch {
		case s.Of[stats.Distance].N == 0:
			return none
		case value.N == 0 || value.N == runs:
			return ticksUntil(value.Mean)
		}
		return fmt.Sprintf("%s in %d of %d", ticksUntil(value.Mean), value.N, runs)
	}
	return plusMinus(value)
}
