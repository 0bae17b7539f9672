package game

// One is the position of the constant 1 in a tick, and in every view of one.
const One = 0

// Layout names the positions in a tick z = (1, x, u₁ … u_M, x').
type Layout struct {
	states int
	starts []int // where each player's action starts, then where x' does
}

// NewLayout lays out a game with the given state size and one action size a player.
func NewLayout(states int, actions ...int) Layout {
	starts := make([]int, len(actions)+1)
	starts[0] = 1 + states
	for m, size := range actions {
		starts[m+1] = starts[m] + size
	}
	return Layout{states, starts}
}

// State is the position of xᵢ.
func (l Layout) State(i int) int { return 1 + i }

// Action is the position of entry i of a player's action.
func (l Layout) Action(player, i int) int { return l.starts[player] + i }

// Next is the position of x'ᵢ.
func (l Layout) Next(i int) int { return l.starts[len(l.starts)-1] + i }

// Actions is the size of all the players' actions together.
func (l Layout) Actions() int { return l.Next(0) - l.starts[0] }

// Size is the length of z.
func (l Layout) Size() int { return l.Next(l.states) }

// Term is Coefficient·z[I]·z[J].
type Term struct {
	Coefficient float64
	I, J        int
}

// Form is a quadratic form in a tick: the sum of its terms. None hides a factor
// of two, and a term with [One] is linear.
type Form []Term

// Plus appends coefficient·z[i]·z[j] to the form, as append would.
func (f Form) Plus(coefficient float64, i, j int) Form {
	if coefficient == 0 {
		return f
	}
	return append(f, Term{coefficient, i, j})
}

// At is the form's value at one tick.
func (f Form) At(z []float64) float64 {
	sum := 0.0
	for _, t := range f {
		sum += t.Coefficient * z[t.I] * z[t.J]
	}
	return sum
}

// Mean is the form's mean over the ticks that m sums up.
func (f Form) Mean(m Moments) float64 {
	sum := f.At(m.Mean)
	if m.Count > 1 {
		for _, t := range f {
			sum += t.Coefficient * m.Covariance(t.I, t.J)
		}
	}
	return sum
}
