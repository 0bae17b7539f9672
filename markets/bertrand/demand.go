package bertrand

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/game"
)

// demand gives the firms' sales, and the benchmarks of the stage game.
type demand interface {
	sales(quantities, prices []float64)
	nash() (prices []float64)
	cartel() (prices []float64)
}

// goods describes what the firms sell. Its qualities are net of the outside one.
type goods struct {
	qualities, costs []float64
	differentiation  float64
}

// surpluses is aᵢ − cᵢ.
func (g *goods) surpluses() []float64 {
	return floats.SubTo(make([]float64, len(g.costs)), g.qualities, g.costs)
}

func newDemand(form string, g goods) (demand, error) {
	// Beyond this, rounding takes half of the digits of a markup.
	const finest = 1e-8
	scale := max(floats.Norm(g.qualities, math.Inf(1)), floats.Norm(g.costs, math.Inf(1)))
	switch {
	case form == "logit" && g.differentiation < finest*scale:
		return nil, game.Refuse("differentiation", "%v is too small beside the qualities and costs; give at least %v", g.differentiation, finest*scale)
	case form == "logit":
		return &logit{g}, nil
	case g.differentiation < finest || g.differentiation > 1:
		return nil, game.Refuse("differentiation", "%v is out of range for linear demand; give from %v to 1, at which the goods are independent",
			g.differentiation, finest)
	case slices.Max(g.surpluses()) <= 0:
		return nil, game.Refuse("qualities", "no firm can sell above its cost; make some quality exceed the cost plus outside_quality")
	}
	return &linear{g}, nil
}

// logit is the demand qᵢ = exp((aᵢ − pᵢ)/μ) / (1 + Σ exp((aⱼ − pⱼ)/μ)).
type logit struct{ goods }

func (d *logit) sales(quantities, prices []float64) {
	best := 0.0 // measuring from the best buy keeps exp in range
	for i, price := range prices {
		best = max(best, d.qualities[i]-price)
	}
	total := math.Exp(-best / d.differentiation)
	for i, price := range prices {
		quantities[i] = math.Exp((d.qualities[i] - price - best) / d.differentiation)
		total += quantities[i]
	}
	for i := range prices {
		quantities[i] /= total
	}
}

// nash solves the first-order conditions pᵢ − cᵢ = μ/(1 − qᵢ). In the odds
// tᵢ = qᵢ/(1 − qᵢ) and the outside share q₀ they are
//
//	1 + tᵢ + log qᵢ = (aᵢ − cᵢ)/μ + log q₀
//
// So each share rises with q₀, and just one q₀ makes them add up to 1.
func (d *logit) nash() []float64 {
	values := d.surpluses()
	floats.Scale(1/d.differentiation, values)
	odds := func(target float64) float64 {
		return bisect(0, max(target, 0)+1, func(t float64) float64 { return 1 + t + math.Log(t/(1+t)) - target })
	}
	lowest := -max(floats.LogSumExp(values), 0) - 1 // below log q₀ at prices that equal the costs
	logOutside := bisect(lowest, 0, func(logOutside float64) float64 {
		excess := math.Expm1(logOutside)
		for _, value := range values {
			t := odds(value + logOutside)
			excess += t / (1 + t)
		}
		return excess
	})
	prices := make([]float64, len(values))
	for i, value := range values {
		prices[i] = d.costs[i] + d.differentiation*(1+odds(value+logOutside))
	}
	return prices
}

// cartel gives every good the markup μ(1 + t), where t = (1 − q₀)/q₀ solves
//
//	1 + t + log t = log Σ exp((aᵢ − cᵢ)/μ)
func (d *logit) cartel() []float64 {
	values := d.surpluses()
	floats.Scale(1/d.differentiation, values)
	target := floats.LogSumExp(values)
	odds := bisect(0, max(target, 0)+1, func(t float64) float64 { return 1 + t + math.Log(t) - target })
	prices := slices.Clone(d.costs)
	floats.AddConst(d.differentiation*(1+odds), prices)
	return prices
}

// linear is the demand of a consumer with quadratic utility, who buys no negative amounts:
//
//	qᵢ = max(0, aᵢ − pᵢ − γQ)/μ,   Q = Σqⱼ,   γ = 1 − μ
type linear struct{ goods }

func (d *linear) sales(quantities, prices []float64) {
	mu, gamma := d.differentiation, 1-d.differentiation
	// Each pass drops the goods that the last total prices out, which raises the total.
	total := 0.0
	for {
		sum, sold := 0.0, 0.0
		for i, price := range prices {
			if value := d.qualities[i] - price; value > gamma*total {
				sum += value
				sold++
			}
		}
		next := sum / (mu + gamma*sold)
		if !(next > total) {
			break
		}
		total = next
	}
	for i, price := range prices {
		quantities[i] = max(0, d.qualities[i]-price-gamma*total) / mu
	}
}

// nash has a firm that cannot sell ask its cost. If k firms sell, each one's demand
// has the slope −θ/μ, with θ = 1 − γ/(μ + γk), and its first-order condition is
//
//	μqᵢ = (aᵢ − cᵢ − γQ)·θ/(1 + θ)
//
// The sum of those qᵢ falls with Q, and jumps where a firm drops out. If it jumps
// across Q, the sellers hold their prices just low enough to keep that firm out.
func (d *linear) nash() []float64 {
	mu, gamma := d.differentiation, 1-d.differentiation
	surpluses := d.surpluses()
	room := func(total float64) (sum, sellers float64) {
		for _, surplus := range surpluses {
			if surplus > gamma*total {
				sum += surplus - gamma*total
				sellers++
			}
		}
		return sum, sellers
	}
	most, _ := room(0)
	total := bisect(0, most, func(total float64) float64 {
		sum, sellers := room(total)
		theta := 1 - gamma/(mu+gamma*max(sellers, 1))
		return mu*total - sum*theta/(1+theta)
	})
	sum, _ := room(total)
	prices := slices.Clone(d.costs)
	for i, surplus := range surpluses {
		prices[i] += max(0, surplus-gamma*total) * (1 - mu*total/sum)
	}
	return prices
}

// cartel asks (aᵢ + cᵢ)/2, at which it sells none of a good that does not pay.
func (d *linear) cartel() []float64 {
	return floats.AddScaledTo(make([]float64, len(d.costs)), d.costs, 0.5, d.surpluses())
}

// bisect finds where a rising function crosses 0, to the last digit or to 2⁻¹⁰⁰ of the range.
func bisect(low, high float64, f func(float64) float64) float64 {
	for range 100 {
		middle := (low + high) / 2
		switch {
		case middle == low || middle == high:
			return low
		case f(middle) > 0:
			high = middle
		default:
			low = middle
		}
	}
	return low
}
