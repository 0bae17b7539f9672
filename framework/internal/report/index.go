package report

import (
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/oligo-sim/oligo/framework/internal/analysis"
	"github.com/oligo-sim/oligo/framework/internal/results"
)

// redrawn gives the paper's tables and figures for each experiment, in the paper's order.
var redrawn = []struct {
	name string
	fill func(*section, *analysis.Summary)
}{
	{"duopoly", duopoly}, {"more-firms", robustness}, {"unequal-decay", robustness}, {"aggregate", aggregate},
	{"nonlinear", nonlinear}, {"group-1", group}, {"group-2", cycling}, {"several-equilibria", severalEquilibria},
}

// WriteIndex writes index.html over the paper's experiments, or any of them. Each
// has its own results folder within dir, named as its scenario is.
func WriteIndex(dir string, summaries []*analysis.Summary) error {
	p := page{
		Title:    "The paper, reproduced",
		Subtitle: "Chu, Gao and Zhang, Learning under Opponent Unawareness in Linear-Quadratic Stochastic Games (arXiv:2608.08268)",
		Footer: []string{"Tables and figures have the paper's numbers. Published figures are in [brackets] beside the measured ones, " +
			"and are never used to compute them. ± gives the 95% interval."},
	}
	var missing []string
	others := slices.Clone(summaries)
	for _, experiment := range redrawn {
		i := slices.IndexFunc(others, func(s *analysis.Summary) bool { return s.Name == experiment.name })
		if i < 0 {
			missing = append(missing, experiment.name)
			continue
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
	if len(missing) > 0 {
		p.Findings = append(p.Findings, "Not run yet: "+strings.Join(missing, ", ")+".")
	}
	p.Sections = append([]section{{ID: "differences", Title: "Where we differ", Tables: []analysis.Table{table}}}, p.Sections...)
	p.Sections = append(p.Sections, section{ID: "rerun", Title: "Run it again", Command: "oligo reproduce"})
	return p.write(dir, "index.html")
}

func experimentSection(s *analysis.Summary, id string) section {
	return section{
		ID: id, Title: s.Title, Text: []string{strings.Join(s.Findings, " ") + " " + s.Negatives()}, Bullets: s.Manifest.Notes,
		Links:  []link{{"Full report: " + s.Scale(), "./" + url.PathEscape(s.Name) + "/" + results.ReportFile}},
		Folded: []analysis.Table{s.PublishedTable()},
	}
}

// differences counts the published figures by how near the measured ones come, and lists those that are far.
func differences(summaries []*analysis.Summary) (string, analysis.Table) {
	t := analysis.Table{
		Title: "Figures that differ from the paper's", Labels: 3, Head: []string{"experiment", "variant", "figure", "measured", "published", "remark"},
		Note: "Listed are the exact figures that differ in a printed digit, and the simulated ones that differ by more than a tenth. " +
			"The notes on each experiment say what the paper leaves open.",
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
				cells := p.Cells()
				t.Rows = append(t.Rows, slices.Concat([]string{s.Name}, cells[:4], cells[5:]))
			}
		}
	}
	return fmt.Sprintf("Of the paper's %d exact figures here, %d hold to every printed digit. Of its %d simulated figures, %d are within a tenth of ours.",
		all[0], agree[0], all[1], agree[1]), t
}

// numbered gives a chart the paper's number.
func numbered(number string, c *chart) *chart {
	c.name, c.caption = "figure-"+number+"-"+c.name, "Figure "+number+". "+c.caption
	return c
}

func titled(number string, t analysis.Table) analysis.Table {
	t.Title = "Table " + number + ". " + t.Title
	return t
}

func duopoly(part *section, s *analysis.Summary) {
	view, drawn := s.View(tableRoom), s.Drawn()
	metrics := view.Metrics(2, 5)
	part.Tables = []analysis.Table{
		titled("1", view.Equilibria()), titled("1, continued", view.Errors()), titled("2", view.Indicators(metrics)), view.Biases(metrics),
	}
	part.charts = []*chart{
		numbered("1", errorChart(drawn, 0)), numbered("2", errorChart(drawn, 1)),
		numbered("4a", metricChart(drawn, "profit_1", true)), numbered("4b", metricChart(drawn, "profit_2", true)),
		numbered("5", metricChart(drawn, "surplus", true)), numbered("6", metricChart(drawn, "hhi", true)),
	}
	part.charts = slices.Insert(part.charts, 2, numbered("3", metricChart(drawn, "price", true)))
}

func robustness(part *section, s *analysis.Summary) {
	view := s.View(tableRoom)
	part.Tables = []analysis.Table{view.Biases(view.Metrics(2, 5)), view.Errors()}
	for _, metric := range []string{"profit_1", "surplus"} {
		c := metricChart(s.Drawn(), metric, true)
		c.name = s.Name + "-" + c.name
		part.charts = append(part.charts, c)
	}
}

func aggregate(part *section, s *analysis.Summary) {
	view, drawn := s.View(tableRoom), s.Drawn()
	part.Tables = []analysis.Table{view.Errors(), view.Biases(view.Metrics(2, 5))}
	speed := errorChart(drawn, 0)
	speed.name = s.Name + "-" + speed.name
	part.charts = []*chart{
		numbered("7a", metricChart(drawn, "profit_1", true)), numbered("7b", metricChart(drawn, "profit_2", true)),
		numbered("8", metricChart(drawn, "surplus", true)), speed,
	}
}

func nonlinear(part *section, s *analysis.Summary) {
	part.Tables = []analysis.Table{s.View(tableRoom).Trajectories()}
	part.charts = []*chart{numbered("9", trajectoryChart(s.Drawn()))}
}

func group(part *section, s *analysis.Summary) {
	view := s.View(tableRoom)
	part.Tables = []analysis.Table{titled("3", view.Outcomes()), view.Equilibria()}
}

// cycling gives each firm a panel, as the paper does.
func cycling(part *section, s *analysis.Summary) {
	group(part, s)
	if v := s.Drawn()[0]; v.Curves.Path != nil {
		for m := range v.Curves.Path.Seats {
			c := pathChart(v, 0, m)
			c.title = fmt.Sprint("Gain of firm ", m+1)
			part.charts = append(part.charts, numbered(fmt.Sprintf("10%c", 'a'+m), c))
		}
	}
}

func severalEquilibria(part *section, s *analysis.Summary) {
	view := s.View(tableRoom)
	part.Tables = []analysis.Table{titled("4", view.Outcomes()), view.Equilibria()}
}
