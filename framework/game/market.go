package game

// Market is the rules of a game. It keeps nothing between calls: one value
// serves many replications, and all that it remembers belongs in the state.
type Market interface {
	Spec() Spec
	// Step stores the next state, given the state, all the players' actions in
	// seat order, and [Spec.Shocks] standard normals, its one source of chance.
	Step(next, state, actions, shocks []float64)
}

// Sampler is a market with metrics that are not quadratic.
type Sampler interface {
	// Sample stores the value at tick z of each metric marked Sampled, in their
	// order. NaN leaves the tick out of that metric's mean.
	Sample(values, z []float64)
}

// Spec is a market's description of itself.
type Spec struct {
	// Discount lies in (0, 1]; 1 means the long-run average cost.
	Discount float64
	// Start is the state at tick 0.
	Start []float64
	// Shocks is how many standard normals a step takes.
	Shocks  int
	Players []Player
	Metrics []Metric
	// Affine is set if the step is affine with Gaussian noise. The fast paths and
	// the linear-quadratic oracle then apply.
	Affine *Affine
	// Pooled says that the step depends on the actions only through their sum.
	Pooled bool
	// Conditions are sufficient conditions, from the market's own theory, for
	// best responses to contract by the factor Contraction (the paper's ζ).
	// Contraction is 0 where there is no such theory, or it does not apply.
	Conditions  []Condition
	Contraction float64
}

// Player describes one seat.
type Player struct {
	// Actions is the size of the player's action.
	Actions int
	// Cost is the stage cost, laid out by [Spec.Layout].
	Cost Form
	// MaxGain bounds the spectral norm of an admissible gain, and MaxOffset the
	// Euclidean norm of an admissible offset. 0 means no bound.
	MaxGain, MaxOffset float64
}

// Metric is a column of metrics.csv: the mean of Form or, if Sampled, of what
// the market's [Sampler] gives.
type Metric struct {
	Name    string
	Form    Form
	Sampled bool
}

// Affine is the step x' = Drift + Transition·x + Control·u + ω, where u stacks
// all the players' actions and ω ~ N(0, Covariance).
type Affine struct {
	Drift, Transition, Control, Covariance []float64
}

// Condition is a named claim about a market's parameters.
type Condition struct {
	Name  string `json:"name"`
	Holds bool   `json:"holds"`
}

// Layout lays out the game's ticks.
func (s *Spec) Layout() Layout {
	actions := make([]int, len(s.Players))
	for m, p := range s.Players {
		actions[m] = p.Actions
	}
	return NewLayout(len(s.Start), actions...)
}

// Seat is what player m is told at a level of information. Rand and Equilibria
// are left for the caller to fill in.
func (s *Spec) Seat(m int, level Information) Seat {
	player, n, all := s.Players[m], len(s.Start), s.Layout()
	seat := Seat{
		Information: level, States: n, Actions: player.Actions, Discount: s.Discount,
		MaxGain: player.MaxGain, MaxOffset: player.MaxOffset, Pooled: s.Pooled && level >= Aggregate,
	}
	own := func(i int) int {
		switch first := all.Action(m, 0); {
		case i <= n:
			return i
		case i >= first && i < first+player.Actions:
			return i - first + 1 + n
		case i >= all.Next(0):
			return i - all.Next(0) + 1 + n + player.Actions
		}
		return -1
	}
	for _, t := range player.Cost {
		if i, j := own(t.I), own(t.J); i >= 0 && j >= 0 {
			seat.Cost = seat.Cost.Plus(t.Coefficient, i, j)
		} else if t.Coefficient != 0 {
			seat.HiddenCost = true
		}
	}
	if level == Full {
		seat.Game, seat.Index = s, m
	}
	return seat
}
