package stats

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
	"github.com/oligo-sim/oligo/framework/internal/scenario"
)

// Published is a value from the literature, with the measured one.
type Published struct {
	scenario.Published
	Measured numeric.Number `json:"measured"`
	// Low and High bound the 95% interval of the measured value.
	Low  numeric.Number `json:"low"`
	High numeric.Number `json:"high"`
	// Known is false if the run has no such variant or statistic.
	Known bool `json:"known"`
}

func (s *Summary) matchPublished() {
	variants := map[string]*Variant{}
	for _, v := range s.Variants {
		variants[v.Name] = v
	}
	for _, cited := range s.Manifest.Published {
		if cited.Variant == "" && len(s.Variants) == 1 {
			cited.Variant = s.Variants[0].Name
		}
		measured, known := Undefined, false
		if v := variants[cited.Variant]; v != nil {
			measured, known = v.cite(cited.Figure, cited.Value)
		}
		s.Published = append(s.Published, Published{
			Published: cited,
			Measured:  numeric.Number(measured.Mean + 0),
			Low:       numeric.Number(measured.Low + 0),
			High:      numeric.Number(measured.High + 0),
			Known:     known,
		})
	}
}

// cite attaches a published value to the statistic of a name, and returns that.
func (v *Variant) cite(name string, value float64) (measured Statistic, known bool) {
	if s := v.byName()[name]; s != nil {
		s.Published = &value
		return *s, true
	}
	if endOfInterval, ok := v.Named()[name]; ok {
		return exactly(endOfInterval), true
	}
	return Undefined, false
}

// Exact says that the statistic is the oracle's, and owes nothing to chance.
func (p Published) Exact() bool {
	stem, _, _ := strings.Cut(p.Figure, ".")
	return slices.Contains([]string{"zeta", "predicted_theta1", "equilibria", "equilibrium", "nash", "cartel"}, stem)
}

// Agrees says that an exact statistic rounds to the published value, or that a simulated
// one is within a tenth of it.
func (p Published) Agrees() bool {
	gap := math.Abs(float64(p.Measured) - p.Value)
	if !p.Exact() {
		return gap <= math.Abs(p.Value)/10
	}
	// A scenario keeps no trailing zeros, so 0.5220 comes as 0.522 and 0.0000 as 0.
	_, decimals, _ := strings.Cut(strconv.FormatFloat(p.Value, 'f', -1, 64), ".")
	return gap <= 0.5*math.Pow10(-max(len(decimals), 2))
}
