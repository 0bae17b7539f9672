package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/kballard/go-shellquote"

	"github.com/oligo-sim/oligo/framework/internal/stats"
)

// redrawn gives the paper's tables and figures for each experiment, in the paper's order.
var redrawn = []struct {
	name string
	fill func(*section, *stats.Summary)
}{
	{"duopoly", duopoly}, {"more-firms", robustness}, {"unequal-decay", robustness}, {"aggregate", aggregate},
	{"nonlinear", nonlinear}, {"group-1", group}, {"group-2", cycling}, {"several-equilibria", severalEquilibria},
}

// WriteIndex writes index.html over the paper's experiments, or any of them. Each
// has its own results folder within dir, named as its scenario is.
func WriteIndex(dir string, summaries []*stats.Summary) error {
	p := page{
		Title:    "The paper, reproduced",
		Subtitle: "Chu, Gao and Zhang, Learning under Opponent Unawareness in Linear-Quadratic Stochastic Games (arXiv:2608.08268)",
		Key: []string{"Tables and figures are numbered as in the paper. Published figures are in [brackets] beside the measured ones, " +
			"and are never used to compute them. ± gives the 95% interval."},
	}
	var missing, altered, commands []string
	others := slices.Clone(summaries)
	for _, experiment := range redrawn {
		i := slices.IndexFunc(others, func(s *stats.Summary) bool { return s.Name == experiment.name })
		if i < 0 {
			missing = append(missing, experiment.name)
			continue
		}
		// Each of the paper's scenarios has notes, until a flag changes what is run.
		if len(others[i].Manifest.Notes) == 0 {
			altered = append(altered, experiment.name)
		}
		part := experimentSection(others[i], experiment.name)
		experiment.fill(&part, others[i])
		p.Sections, others = append(p.Sections, part), slices.Delete(others, i, i+1)
	}
	for i, s := range others {
		p.Sections = append(p.Sections, experimentSection(s, fmt.Sprint("other-", i+1)))
	}
	agreement, table := differences(summaries)
	p.Findings = []string{agreement}
	if len(altered) > 0 {
		p.Findings = append(p.Findings, "Run with other settings than the paper's, and so not compared with it: "+strings.Join(altered, ", ")+".")
	}
	if len(missing) > 0 {
		p.Findings = append(p.Findings, "Not run yet: "+strings.Join(missing, ", ")+".")
	}
	p.Sections = append([]section{{ID: "differences", Title: "Where we differ", Tables: []stats.Table{table}}}, p.Sections...)
	for _, s := range summaries {
		if command := shellquote.Join(s.Manifest.Command...); !slices.Contains(commands, command) {
			commands = append(commands, command)
		}
	}
	p.Sections = append(p.Sections, section{ID: "rerun", Title: "Run it again", Command: strings.Join(commands, "\n")})
	return p.write(dir, "index.html")
}

func experimentSection(s *stats.Summary, id string) section {
	return section{
		ID: id, Title: s.Title, Text: []string{strings.Join(s.Findings, " ")}, Bullets: s.Manifest.Notes,
		Links:  []link{reportLink("Full report: "+s.Scale(), s.Name)},
		Folded: []stats.Table{s.PublishedTable()},
	}
}

// differences counts the published figures by how near the measured ones come, and lists those that are far.
func differences(summaries []*stats.Summary) (string, stats.Table) {
	t := stats.Table{
		Title: "Figures that differ from the paper's", Labels: 1, Head: []string{"figure", "published", "measured", "remark"},
		Note: "Listed are the exact figures that do not round to the paper's, and the simulated ones that differ from it by more than 10%, " +
			"with the 95% interval where there is one. The notes on each experiment say what the paper leaves open.",
	}
	var all, agree [2]int // exact, then simulated
	for _, s := range summaries {
		for _, p := range s.Published {
			kind := 1
			if p.Exact() {
				kind = 0
			}
			if all[kind]++; p.Agrees() {
				agree[kind]++
			} else {
				where, cells := s.Name, p.Cells()
				if len(s.Variants) > 1 {
					where += ", " + p.Variant
				}
				t.Rows = append(t.Rows, []string{where + ": " + p.Figure, cells[3], cells[2], p.Note})
			}
		}
	}
	var sentences []string
	for kind, format := range []string{
		"Of the paper's %d exact figures here, %d match ours to its rounding.", "Of the paper's %d simulated figures here, %d differ from ours by at most 10%%.",
	} {
		if all[kind] > 0 {
			sentences = append(sentences, fmt.Sprintf(format, all[kind], agree[kind]))
		}
	}
	return strings.Join(sentences, " "), t
}

// numbered gives a chart the paper's number.
func numbered(number string, c *chart) *chart {
	c.name, c.caption = "figure-"+number+"-"+c.name, "Figure "+number+". "+c.caption
	return c
}

func titled(number string, t stats.Table) stats.Table {
	t.Title = "Table " + number + ". " + t.Title
	return t
}

func duopoly(part *section, s *stats.Summary) {
	view, drawn := s.View(tableRoom), s.Drawn()
	metrics := view.Metrics(2, 5)
	part.Tables = []stats.Table{
		titled("1", view.Equilibria()), titled("1, continued", view.Errors()), titled("2", view.Indicators(metrics)), view.Biases(metrics),
	}
	part.charts = []*chart{
		numbered("1", errorChart(drawn, 0)), numbered("2", errorChart(drawn, 1)), numbered("3", metricChart(drawn, "price", true)),
		numbered("4a", metricChart(drawn, "profit_1", true)), numbered("4b", metricChart(drawn, "profit_2", true)),
		numbered("5", metricChart(drawn, "surplus", true)), numbered("6", metricChart(drawn, "hhi", true)),
	}
	part.Text = append(part.Text, s.Negatives())
}

func robustness(part *section, s *stats.Summary) {
	view := s.View(tableRoom)
	part.Tables = []stats.Table{view.Biases(view.Metrics(2, 5)), view.Errors()}
	for _, metric := range []string{"profit_1", "profit_2", "surplus", "hhi"} {
		c := metricChart(s.Drawn(), metric, true)
		c.name = s.Name + "-" + c.name
		part.charts = append(part.charts, c)
	}
}

func aggregate(part *section, s *stats.Summary) {
	view, drawn := s.View(tableRoom), s.Drawn()
	part.Tables = []stats.Table{view.Errors(), view.Biases(view.Metrics(2, 5))}
	part.charts = []*chart{
		numbered("7a", metricChart(drawn, "profit_1", true)), numbered("7b", metricChart(drawn, "profit_2", true)),
		numbered("8", metricChart(drawn, "surplus", true)),
	}
	for i := range stats.Parts {
		c := errorChart(drawn, i)
		c.name = s.Name + "-" + c.name
		part.charts = append(part.charts, c)
	}
}

func nonlinear(part *section, s *stats.Summary) {
	part.Tables = []stats.Table{s.View(tableRoom).Trajectories()}
	part.charts = []*chart{numbered("9", trajectoryChart(s.Drawn()))}
}

func group(part *section, s *stats.Summary) {
	view := s.View(tableRoom)
	part.Tables = []stats.Table{titled("3", view.Outcomes()), view.Equilibria()}
}

// cycling gives each firm a panel, as the paper does.
func cycling(part *section, s *stats.Summary) {
	group(part, s)
	if v := s.Drawn()[0]; v.Curves.Path != nil {
		for m := range v.Curves.Path.Seats {
			c := pathChart(v, 0, m)
			c.title = fmt.Sprint("Gain of firm ", m+1)
			part.charts = append(part.charts, numbered(fmt.Sprintf("10%c", 'a'+m), c))
		}
	}
}

func severalEquilibria(part *section, s *stats.Summary) {
	view := s.View(tableRoom)
	part.Tables = []stats.Table{titled("4", view.Outcomes()), view.Equilibria()}
}
