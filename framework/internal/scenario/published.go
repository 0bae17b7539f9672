package scenario

// Published is a statistic from the literature, to show beside the measured one.
type Published struct {
	Variant string  `json:"variant" key:"variant" help:"the variant's name; default: the only one"`
	Figure  string  `json:"figure" key:"figure" required:"true" help:"the statistic's name in summary.json"`
	Value   float64 `json:"value" key:"value" required:"true" help:"the published value"`
	Source  string  `json:"source" key:"source" help:"where it was published"`
	Note    string  `json:"note,omitempty" key:"note" help:"a remark to show beside it"`
}

// Paper names the paper to which an experiment belongs.
type Paper struct {
	Title       string   `json:"title" key:"title" required:"true" help:"the title of the page over the paper's experiments"`
	Citation    string   `json:"citation" key:"citation" help:"the authors, the title and where it appeared"`
	Experiments []string `json:"experiments" key:"experiments" help:"the names of the paper's scenarios, in the order of that page"`
}

// Exhibit is a table or a figure on the page over a paper's experiments.
type Exhibit struct {
	Show   string `json:"show" key:"show" required:"true" help:"what to show" oneof:"equilibria errors indicators biases outcomes trajectories audit shares gain_error offset_error metric trajectory gain_path index_distribution strategy response"`
	Number string `json:"number,omitempty" key:"number" help:"its number in the paper"`
	Metric string `json:"metric,omitempty" key:"metric" help:"the metric that it draws"`
	Seat   int    `json:"seat,omitempty" key:"seat" min:"0" help:"the seat that it draws"`
}
