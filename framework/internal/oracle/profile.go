package oracle

import (
	"slices"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// law is the stationary law of a tick z.
type law struct {
	mean       []float64
	covariance func(i, j int) float64
	// costs holds each seat's mean cost.
	costs []float64
	// samples is nil where the means of sampled metrics are unknown.
	samples *samples
}

// add lists an equilibrium, whose law is nil if it has none.
func (o *Oracle) add(e Equilibrium, profile Profile, l *law) {
	if l != nil {
		z := o.spec.Layout()
		for i := range o.spec.Start {
			e.Mean = append(e.Mean, l.mean[z.State(i)])
			for j := range o.spec.Start {
				e.Covariance = append(e.Covariance, l.covariance(z.State(i), z.State(j)))
			}
		}
	}
	o.Equilibria = append(o.Equilibria, e)
	o.Solution.Equilibria = append(o.Solution.Equilibria, profile)
}

// addCartels fills in the cartel, and the long-run one where that differs. solve
// gives nil if there is none under a discount.
func (o *Oracle) addCartels(solve func(discount float64) (*Profile, error)) (err error) {
	if o.Solution.Cartel, err = solve(o.spec.Discount); err != nil || o.spec.Discount == 1 {
		return err
	}
	o.Solution.LongRunCartel, err = solve(1)
	return err
}

// newProfile has the players' policies, and no statistics yet.
func newProfile(spec *game.Spec, policies []game.Policy) Profile {
	p := Profile{SpectralRadius: numeric.Undefined, Residual: numeric.Undefined, Metrics: map[string]numeric.Number{}}
	p.Costs = slices.Repeat([]numeric.Number{numeric.Undefined}, len(spec.Players))
	for _, policy := range policies {
		p.Players = append(p.Players, player(policy, len(spec.Start)))
	}
	return p
}

// describe gives a profile's policies and its stationary statistics, which are all
// undefined if the law is nil.
func describe(market cohort.Market, policies []game.Policy, l *law) (Profile, error) {
	spec := market.Spec()
	p := newProfile(spec, policies)
	var sampled *samples
	if l != nil {
		for seat, cost := range l.costs {
			p.Costs[seat] = numeric.Number(cost)
		}
		sampled = l.samples
	}
	for _, metric := range spec.Metrics {
		if metric.Sampled {
			continue
		}
		p.Metrics[metric.Name] = l.meanOf(metric.Form)
		// A metric of the market's own keeps its name, whether it comes before or after.
		if _, taken := p.Metrics[metric.Name+"_variance"]; !taken && linear(metric.Form) {
			p.Metrics[metric.Name+"_variance"] = l.varianceOf(metric.Form)
		}
	}
	means, err := sampled.means(market)
	if err != nil {
		return Profile{}, err
	}
	for k, name := range sampledNames(spec) {
		p.Metrics[name] = means[k]
	}
	return p, nil
}

func player(policy game.Policy, states int) Player {
	if policy.Curve != nil {
		return Player{Curve: policy.Curve}
	}
	gain := make([]float64, len(policy.Offset)*states)
	copy(gain, policy.Gain)
	return Player{Gain: slices.Collect(slices.Chunk(gain, states)), Offset: policy.Offset}
}

func linear(f game.Form) bool {
	return !slices.ContainsFunc(f, func(t game.Term) bool { return t.I != game.One && t.J != game.One })
}

func (l *law) meanOf(f game.Form) numeric.Number {
	if l == nil {
		return numeric.Undefined
	}
	sum := f.At(l.mean)
	for _, t := range f {
		if t.I != game.One && t.J != game.One {
			sum += t.Coefficient * l.covariance(t.I, t.J)
		}
	}
	return numeric.Number(sum)
}

// varianceOf is the variance of a linear form, whose terms have [game.One] as I or J.
func (l *law) varianceOf(f game.Form) numeric.Number {
	if l == nil {
		return numeric.Undefined
	}
	sum := 0.0
	for _, s := range f {
		for _, t := range f {
			sum += s.Coefficient * t.Coefficient * l.covariance(max(s.I, s.J), max(t.I, t.J))
		}
	}
	return numeric.Number(max(sum, 0))
}

// setMeans averages rows of costs and of metrics, a row a weight.
func (p *Profile) setMeans(spec *game.Spec, costs, metrics, weights []float64) {
	for seat := range p.Costs {
		p.Costs[seat] = numeric.Number(newEstimate(costs[seat:], len(p.Costs), weights).mean)
	}
	for k, metric := range spec.Metrics {
		p.Metrics[metric.Name] = numeric.Number(newEstimate(metrics[k:], len(spec.Metrics), weights).mean)
	}
}
