package oracle

import (
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// law is the stationary law of a tick z.
type law struct {
	mean       []float64
	covariance func(i, j int) float64
	// ticks, a row a weight, stand for the law in the means of sampled metrics.
	ticks, weights []float64
}

// add lists an equilibrium, whose law is nil if it has none.
func (o *Oracle) add(spec *game.Spec, policies []game.Policy, profile Profile, l *law) {
	e := Equilibrium{Policies: policies}
	if l != nil {
		z := spec.Layout()
		for i := range spec.Start {
			e.Mean = append(e.Mean, l.mean[z.State(i)])
			for j := range spec.Start {
				e.Covariance = append(e.Covariance, l.covariance(z.State(i), z.State(j)))
			}
		}
	}
	o.Equilibria = append(o.Equilibria, e)
	o.Solution.Equilibria = append(o.Solution.Equilibria, profile)
}

// describe gives a profile's policies and its stationary statistics, which are all
// undefined if the law is nil.
func describe(market cohort.Market, policies []game.Policy, l *law) (Profile, error) {
	spec := market.Spec()
	p := Profile{SpectralRadius: numeric.Undefined, Residual: numeric.Undefined, Metrics: map[string]numeric.Number{}}
	for m, policy := range policies {
		p.Players = append(p.Players, player(policy, len(spec.Start)))
		p.Costs = append(p.Costs, l.meanOf(spec.Players[m].Cost))
	}
	var sampled []string
	for _, metric := range spec.Metrics {
		if metric.Sampled {
			sampled = append(sampled, metric.Name)
			continue
		}
		p.Metrics[metric.Name] = l.meanOf(metric.Form)
		// A metric of the market's own keeps its name, whether it comes before or after.
		if _, taken := p.Metrics[metric.Name+"_variance"]; !taken && linear(metric.Form) {
			p.Metrics[metric.Name+"_variance"] = l.varianceOf(metric.Form)
		}
	}
	means, err := l.sampledMeans(market, len(sampled))
	for k, mean := range means {
		p.Metrics[sampled[k]] = mean
	}
	return p, err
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

// sampledMeans averages each of the count sampled metrics over the ticks where it is not NaN.
func (l *law) sampledMeans(market cohort.Market, count int) ([]numeric.Number, error) {
	means := slices.Repeat([]numeric.Number{numeric.Undefined}, count)
	if l == nil || count == 0 {
		return means, nil
	}
	values := make([]float64, count*len(l.weights))
	if err := market.Sample(values, l.ticks); err != nil {
		return nil, err
	}
	for k := range means {
		sum := 0.0
		mass := 0.0
		least := math.Inf(1)
		most := math.Inf(-1)
		for q, weight := range l.weights {
			if v := values[q*count+k]; !math.IsNaN(v) {
				sum = sum + weight*v
				mass = mass + weight
				least = min(least, v)
				most = max(most, v)
			}
		}
		// The rules do not resolve a rarer event. Weights that are slightly negative
		// must not take a share below 0.
		if mass > 1e-6 {
			means[k] = numeric.Number(min(max(sum/mass, least), most))
		}
	}
	return means, nil
}
