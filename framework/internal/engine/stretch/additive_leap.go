package stretch

import (
	"math"
	"slices"

	"github.com/oligo-sim/oligo/framework/internal/engine/random"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

const (
	// leapStart is how many standard deviations from the rest point a leap may start.
	leapStart = 4
	// maxSettling bounds the ticks that a leap may wait for the path to forget its start.
	maxSettling = maxUnleapt / 4
	// maxBias bounds the error in the mean of each of a leap's sums, in its standard deviations.
	maxBias = 0.02
	// maxSkew bounds the skewness of each sum, which a leap takes to be normal.
	maxSkew = 0.1
)

// additiveLeaper draws the sums of many ticks of an additive market at once.
type additiveLeaper struct {
	solution, coarser poisson
	shortest          int64   // of the gaps that it may leap
	mixing            int64   // the ticks in which a typical start is forgotten
	settling          int64   // and those in which the stretch's is
	samples           []int64 // the ticks to step as the samples

	sums              [firstCurve]float64
	products, scratch numeric.Matrix
}

// plan says whether a stretch can be leapt.
func (l *additiveLeaper) plan(market *polynomial, s *Stretch) bool {
	ticks := float64(s.Ticks)
	if !(market.deviation > 0) || ticks*(1-math.Abs(market.slope)) < leapMemories || !l.solve(market, ticks) {
		return false
	}
	mean, deviation, persistence := l.solution.stationary()
	memory := 1 / (1 - max(math.Abs(market.slope), persistence))
	if !(16*memory < maxSettling) {
		return false
	}
	l.shortest = int64(math.Ceil(leapMemories * memory))
	l.mixing = int64(16 * memory) // e⁻¹⁶ is 1e-7
	l.settling = max(approach(market, s.State[0])+l.mixing, s.RunUp)
	gap := l.placeSamples(s, memory)
	if l.settling > maxSettling || gap < l.shortest || !l.solution.isNearlyNormal(float64(gap)) {
		return false
	}
	// One stretch in a thousand has a tick beyond reach.
	reach := max(math.Sqrt(2*math.Log(100*ticks)), 5.5)
	scale := market.deviation * max(deviation+math.Abs(mean)/reach, 1)
	return math.Abs(market.rest)+clearance*scale <= s.Limit && market.isSmooth(market.totals(reach, scale))
}

// solve refines the solution until the next finer one hardly changes the means of the sums.
func (l *additiveLeaper) solve(market *polynomial, ticks float64) bool {
	l.solution.solve(market, hermiteRules()[0])
	for _, rule := range hermiteRules()[1:] {
		l.solution, l.coarser = l.coarser, l.solution
		l.solution.solve(market, rule)
		if l.solution.findIncrements(market) && l.solution.agrees(&l.coarser, ticks) {
			return true
		}
	}
	return false
}

// approach is the number of ticks in which a path without noise comes within a
// standard deviation of the rest point, or more than maxSettling.
func approach(market *polynomial, x float64) (ticks int64) {
	for ; !(math.Abs(x-market.rest) <= market.deviation); ticks++ {
		if ticks > maxSettling || !numeric.Finite(x) {
			return maxSettling + 1
		}
		x = market.step(x, market.mean(x), 0)
	}
	return ticks
}

// placeSamples returns the ticks that the samples leave to be leapt.
// Once the path has settled every tick has the same law, so the later samples move
// to a run of real ticks at the end. They stay far enough apart to be worth having.
func (l *additiveLeaper) placeSamples(s *Stretch, memory float64) (gap int64) {
	early, _ := slices.BinarySearch(s.Samples, s.First+l.settling)
	l.samples = append(l.samples[:0], s.Samples[:early]...)
	late := int64(len(s.Samples) - early)
	spacing := max(min(int64(1.5*memory), maxSettling/max(late, 1)), 1)
	for left := late; left > 0; left-- {
		l.samples = append(l.samples, s.First+s.Ticks-1-(left-1)*spacing)
	}
	return s.Ticks - l.settling - late*spacing - max(s.RunUp, 0)
}

// leap draws the last state of some ticks. It gives the sums of w = (x, η, x') and
// stores those of wwᵀ, with the state measured from the rest point.
func (l *additiveLeaper) leap(market *polynomial, products *numeric.Matrix, first float64, ticks int64, stream *random.Stream) (last float64, sums []float64) {
	last = market.rest
	for range l.mixing { // a draw from the stationary law
		last = market.step(last, market.mean(last)+market.spread*stream.Normal(), stream.Normal())
	}
	d := market.deviation
	t := l.solution.drawSums((first-market.rest)/d, (last-market.rest)/d, float64(ticks), stream)

	basis := numeric.View(3, 3, []float64{ // w from (y, η, e)
		d, 0, 0,
		0, 1, 0,
		d * market.slope, market.impact * market.spread, d,
	})
	clear(l.sums[:])
	numeric.AddMulVec(l.sums[:], &basis, t[:3])
	l.products.SetCopy(numeric.View(3, 3, []float64{
		t[termYY], t[termYEta], t[termYE],
		t[termYEta], t[termEtaEta], t[termEtaE],
		t[termYE], t[termEtaE], t[termEE],
	}))
	products.SetZeros(3, 3)
	products.AddSandwich(basis, l.products, &l.scratch)
	return last, l.sums[:]
}
