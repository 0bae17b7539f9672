package bellman

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/oligo-sim/oligo/framework/internal/oracle/quadrature"
)

// checkOffsets reaches four times the largest action on either side, more densely near the policy's own.
var checkOffsets = func() []float64 {
	offsets := floats.LogSpan(make([]float64, 6), 1.0/512, 1.0/16)
	return slices.Concat(offsets, floats.Span(make([]float64, 16), 1.0/8, 2), []float64{2.5, 3, 4})
}()

// certificate holds the errors in the Bellman equations, relative to the stage cost.
type certificate struct {
	// residual is the largest error of any kind.
	residual float64
	// worst is the largest error as a share of what is allowed, and fault describes it.
	worst float64
	fault string
}

// The largest errors allowed in a solution. What a seat gains by a better action is
// of second order in the policy's error, and a value's error is of the first.
const (
	gainTolerance  = 1e-3
	valueTolerance = 5e-3
)

func (c *certificate) record(residual, tolerance float64, format string, args ...any) {
	if math.IsNaN(residual) {
		residual = math.Inf(1)
	}
	c.residual = max(c.residual, residual)
	if residual/tolerance > c.worst {
		c.worst = residual / tolerance
		c.fault = fmt.Sprintf(format, args...) + fmt.Sprintf(" (a relative error of %.2g, where %g is allowed)", residual, tolerance)
	}
}

// failure is nil if the certificate passes.
func (c *certificate) failure() error {
	if c.worst <= 1 {
		return nil
	}
	return Unsolved("the best policies found do not solve the Bellman equations: " + c.fault)
}

// certify measures how far the curves, as they will be played, are from solving
//
//	level + W(x) = E[c + ρW(x')] = min over the seat's own action of E[c + ρW(x')].
//
// It uses a state inside each cell of the grid, which the solver never saw, and
// another rule. The second equation must hold at each state. The first must hold on
// average over each sixteenth of the range, since no even grid follows a value through
// the cell in which a rival's policy has a kink. A team also tries moving together.
func (s *stage) certify(rule quadrature.Rule, law *stateLaw) (c certificate) {
	states := make([]float64, s.grid.knots-1)
	for i := range states {
		_, along := math.Modf(float64(i) * math.Phi)
		states[i] = s.states[i] + (0.2+0.6*along)*(s.states[i+1]-s.states[i])
	}
	check := &stage{s.model.play(s.curves(), states, rule), s.grid, s.values, s.scale}
	responses := check.bestActions(check.actions, checkOffsets, 1e-5)
	units := check.costScales(law)
	mismatch := make([]float64, len(responses))
	window := len(states) / 16
	for pair, r := range responses {
		x := states[pair/s.players]
		seat := pair % s.players
		if math.IsNaN(r.action) {
			c.record(math.Inf(1), gainTolerance, "%v", check.unbounded(pair))
		}
		c.record(r.gain/units[pair], gainTolerance, "at state %.6g player %d does better with action %.6g than with %.6g",
			x, seat+1, r.action, check.actions[pair])
		mismatch[pair] = math.Abs(r.qValue-s.values[seat].level-s.grid.at(s.values[seat].relative, x)) / units[pair]
	}
	for seat := range s.players {
		own := check.column(mismatch, seat)
		for i := 0; i < len(states); i += window {
			c.record(floats.Sum(own[i:i+window])/float64(window), valueTolerance, "near state %.6g player %d's value does not match its policy",
				states[i+window/2], seat+1)
		}
	}
	c.residual = max(c.residual, floats.Max(mismatch))
	if s.team && s.players > 1 {
		trials := check.jointTrials()
		for k, qValue := range check.qValues(trials) {
			pair := trials[k].pair
			if gain := responses[pair].qValue - qValue; gain > 0 {
				c.record(gain/units[pair], gainTolerance, "at state %.6g the players do better by moving together", states[pair/s.players])
			}
		}
	}
	c.record(math.Abs(law.meanOf(s.outside)), gainTolerance, "the state leaves the range from %.6g to %.6g", s.grid.Low, s.grid.High)
	return c
}

// outside is 1 at a state off the grid, and 0 on it.
func (s *stage) outside(x float64) float64 {
	if slack := 1e-3 * s.grid.width(); x < s.grid.Low-slack || x > s.grid.High+slack {
		return 1
	}
	return 0
}

// costScales is the size of each pair's stage cost: that at its state plus its stationary
// mean. A little of the mean over all the states is added, since both may be 0.
func (s *stage) costScales(law *stateLaw) []float64 {
	_, costs := s.tabulate()
	costs.Apply(func(_, _ int, c float64) float64 { return math.Abs(c) }, costs)
	usual := make([]float64, s.players)
	units := make([]float64, len(s.actions))
	for k, x := range law.grid.states() {
		floats.AddScaled(usual, max(law.masses[k], 0), costs.RawRowView(floats.NearestIdx(s.states, x)))
	}
	for seat := range s.players {
		floor := usual[seat] + 0.01*mat.Sum(costs.ColView(seat))/float64(len(s.states))
		for i := range s.states {
			units[i*s.players+seat] = max(costs.At(i, seat)+floor, math.SmallestNonzeroFloat64)
		}
	}
	return units
}

// quadratureError is the most that another rule changes a pair's Q-value, relative to the stage cost.
func (s *stage) quadratureError(other quadrature.Rule, law *stateLaw) float64 {
	trials := make([]trial, len(s.actions))
	for pair, u := range s.actions {
		trials[pair] = trial{pair: pair, action: u}
	}
	again := *s
	again.rule = other
	change := again.qValues(trials)
	floats.Sub(change, s.qValues(trials))
	floats.Div(change, s.costScales(law))
	return floats.Norm(change, math.Inf(1))
}

// checkQuadrature compares the rule behind the stationary law with a far finer one,
// by the next state's mean and spread at the usual states. The certificate's
// rule is no check at a jump that moves with the state or the actions.
func (c candidate) checkQuadrature() error {
	mean := c.law.mean()
	spread := math.Sqrt(max(c.law.variance(), 0))
	states := floats.Span(make([]float64, 7), mean-1.5*spread, mean+1.5*spread)
	moments := func(rule quadrature.Rule) (all []float64) {
		p := c.model.play(c.curves(), states, rule)
		p.run(p.trialsOf(0, p.actions), func(_ int, o *outcome) {
			all = append(all, o.tick[len(o.tick)-1], math.Sqrt(o.variance))
		})
		return all
	}
	tolerance := 3e-3
	if c.Shocks.Count > 1 {
		tolerance = 1e-2
	}
	gap := floats.Distance(moments(c.lawRule()), moments(c.Shocks.Rule(4097)), 1) / float64(len(states))
	if gap > tolerance*spread+1e-9*math.Abs(mean) {
		return Unsolved("the step jumps or turns too sharply in its shocks for the quadrature to follow; " +
			"a jump is followed if it comes at a fixed value of one of at most three shocks")
	}
	return nil
}

// jointTrials move all the actions at once, near and far, in fixed random directions.
func (s *stage) jointTrials() (trials []trial) {
	random := rand.New(rand.NewPCG(1, 1))
	for k := range 96 {
		length := math.Exp2(float64(k%6 - 4))
		shift := make([]float64, s.players)
		for seat := range shift {
			shift[seat] = length * s.scale[seat] * (2*random.Float64() - 1)
		}
		for pair := 0; pair < len(s.actions); pair += s.players {
			trials = append(trials, trial{pair, s.actions[pair] + shift[0], shift})
		}
	}
	return trials
}
