package stats

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// Estimate is a mean over N replications with its 95% interval. What N is too
// small for is NaN.
type Estimate struct {
	N               int
	Mean, Low, High float64
}

// sample gathers a mean and a variance in constant memory, by Welford's update.
type sample struct {
	n             int
	mean, squares float64
}

// add ignores what is undefined.
func (s *sample) add(x float64) {
	if !defined(x) {
		return
	}
	s.n++
	gap := x - s.mean
	s.mean += gap / float64(s.n)
	s.squares += gap * (x - s.mean)
}

// estimate is Student's interval, mean ± t₀.₉₇₅(n − 1)·s/√n.
func (s sample) estimate() Estimate {
	e := Estimate{s.n, math.NaN(), math.NaN(), math.NaN()}
	if s.n > 0 {
		e.Mean = s.mean
	}
	if s.n > 1 {
		half := student(s.n-1) * math.Sqrt(s.squares/float64(s.n-1)/float64(s.n))
		e.Low, e.High = s.mean-half, s.mean+half
	}
	return e
}

// share is count out of total as a percentage, with Wilson's interval.
func share(count, total int) Estimate {
	n := float64(total)
	p := float64(count) / n
	e := Estimate{total, 100 * p, math.NaN(), math.NaN()}
	if total > 1 {
		z := distuv.UnitNormal.Quantile(0.975)
		centre, half := p+z*z/(2*n), z*math.Sqrt(p*(1-p)/n+z*z/(4*n*n))
		scale := 100 / (1 + z*z/n)
		e.Low, e.High = min(max(0, scale*(centre-half)), e.Mean), max(min(100, scale*(centre+half)), e.Mean)
	}
	return e
}

// clear says that the mean differs from 0 at the level of 5%, shared among some
// tests by Bonferroni's rule.
func (e Estimate) clear(tests int) bool {
	if !(e.Low > 0 || e.High < 0) {
		return false
	}
	t := math.Abs(e.Mean) / (e.High - e.Low) * 2 * student(e.N-1)
	return t > 1e100 || 2*distuv.StudentsT{Sigma: 1, Nu: float64(e.N - 1)}.Survival(t) < 0.05/float64(tests)
}

// quantiles remembers student's answers: each takes a search, and a run asks for few, often.
var quantiles sync.Map

func student(freedom int) float64 {
	t, ok := quantiles.Load(freedom)
	if !ok {
		t = distuv.StudentsT{Sigma: 1, Nu: float64(freedom)}.Quantile(0.975)
		quantiles.Store(freedom, t)
	}
	return t.(float64)
}

// weighted is a weighted mean of the values that are defined.
type weighted struct{ sum, weight float64 }

func (w *weighted) add(x, weight float64) {
	if defined(x) {
		w.sum, w.weight = w.sum+x*weight, w.weight+weight
	}
}

// mean is NaN if nothing was added.
func (w weighted) mean() float64 { return w.sum / w.weight }

func defined(x float64) bool { return numeric.Number(x).Defined() }
