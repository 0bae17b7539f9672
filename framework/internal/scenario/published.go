package scenario

// Published is a figure from the literature, to show beside the measured one.
type Published struct {
	Variant string  `json:"variant" key:"variant" help:"the variant's name; default: the only one"`
	Figure  string  `json:"figure" key:"figure" required:"true" help:"the figure's name in summary.json"`
	Value   float64 `json:"value" key:"value" required:"true" help:"the published value"`
	Source  string  `json:"source" key:"source" help:"where it was published"`
	Note    string  `json:"note,omitempty" key:"note" help:"a remark to show beside it"`
}
