package lq

import (
	"fmt"
	"slices"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// Game is a linear-quadratic game, written as the "lq" market's keys. A matrix
// is a list of rows, and a term that is left out is zero.
type Game struct {
	Discount        float64     `key:"discount" required:"true" above:"0" max:"1" help:"ρ; 1 means long-run average cost"`
	Transition      [][]float64 `key:"transition" required:"true" help:"A in x' = A₀ + Ax + ΣBu + ω, states × states"`
	Drift           []float64   `key:"drift" help:"A₀; default: zero"`
	NoiseCovariance [][]float64 `key:"noise_covariance" help:"the covariance of the shock ω; default: zero"`
	InitialState    []float64   `key:"initial_state" help:"the state at tick 0; default: zero"`
	MaxGain         []float64   `key:"max_gain" above:"0" help:"κ, the largest spectral norm of a gain, for all players or for each; default: no bound"`
	MaxOffset       []float64   `key:"max_offset" above:"0" help:"κ', the largest length of an offset, likewise"`
	Players         []Player    `key:"players" required:"true" help:"one table a player"`
}

// Player is one player's effect on the state, and the terms of its cost. None
// hides a factor of two, and no matrix needs to be symmetric or definite.
type Player struct {
	Control             [][]float64 `key:"control" required:"true" help:"B, states × actions"`
	ActionCost          [][]float64 `key:"action_cost" required:"true" help:"R in uᵀRu, actions × actions"`
	StateCost           [][]float64 `key:"state_cost" help:"Q in xᵀQx, states × states; default: zero"`
	NextStateActionCost [][]float64 `key:"next_state_action_cost" help:"H in x'ᵀHu, states × actions; default: zero"`
	StateActionCost     [][]float64 `key:"state_action_cost" help:"W in xᵀWu, states × actions; default: zero"`
	StateLinearCost     []float64   `key:"state_linear_cost" help:"q in qᵀx; default: zero"`
	ActionLinearCost    []float64   `key:"action_linear_cost" help:"r in rᵀu; default: zero"`
	Rivals              []Rival     `key:"rivals" help:"what other players' actions cost this one"`
}

// Rival holds the terms of a player's cost in another player's action uⱼ.
type Rival struct {
	Player     int         `key:"player" required:"true" min:"1" help:"j, counted from 1"`
	ActionCost [][]float64 `key:"action_cost" help:"S in uⱼᵀSuⱼ, the rival's actions × the rival's actions; default: zero"`
	CrossCost  [][]float64 `key:"cross_cost" help:"M in uⱼᵀMu, the rival's actions × own actions; default: zero"`
}

// Spec describes the game as a market does, with the metrics state_1… and
// cost_1…. What is wrong with the game comes back as a [game.Refusal].
func (g Game) Spec() (game.Spec, error) {
	if err := g.checkSizes(); err != nil {
		return game.Spec{}, err
	}
	var in reader
	n := len(g.Transition)
	states := axis{"states", n, 1}
	spec := game.Spec{Discount: g.Discount, Shocks: n, Pooled: true, Affine: &game.Affine{
		Transition: in.matrix("transition", g.Transition, states, states),
		Drift:      in.vector("drift", g.Drift, states),
		Covariance: in.matrix("noise_covariance", g.NoiseCovariance, states, states),
	}}
	spec.Start = in.vector("initial_state", g.InitialState, states)
	if err := game.CheckCovariance(spec.Affine.Covariance, n); err != nil {
		in.refuse("noise_covariance", "%v; give a symmetric matrix with no negative eigenvalue", err)
	}
	gains := in.bounds("max_gain", g.MaxGain, len(g.Players))
	offsets := in.bounds("max_offset", g.MaxOffset, len(g.Players))
	for m, p := range g.Players {
		spec.Players = append(spec.Players, game.Player{Actions: len(p.Control[0]), MaxGain: gains[m], MaxOffset: offsets[m]})
		spec.Pooled = spec.Pooled && slices.EqualFunc(p.Control, g.Players[0].Control, slices.Equal)
	}
	z := spec.Layout()
	for i := range n {
		spec.Metrics = append(spec.Metrics, game.Metric{Name: fmt.Sprint("state_", i+1), Form: game.Form{}.Plus(1, game.One, z.State(i))})
	}
	control := numeric.Zeros(n, z.Actions())
	for m, p := range g.Players {
		own := axis{"actions", spec.Players[m].Actions, z.Action(m, 0)}
		b := in.matrix(fmt.Sprintf("players.%d.control", m+1), p.Control, states, own)
		control.SetBlock(0, own.first-1-n, numeric.View(n, own.size, b))
		spec.Players[m].Cost = g.cost(&in, z, m, states, own)
		spec.Metrics = append(spec.Metrics, game.Metric{Name: fmt.Sprint("cost_", m+1), Form: spec.Players[m].Cost})
	}
	spec.Affine.Control = control.Data
	if in.err != nil {
		return game.Spec{}, in.err
	}
	if err := spec.Check(); err != nil {
		return game.Spec{}, game.Refuse("", "%v", err)
	}
	return spec, nil
}

// checkSizes checks the keys from which all other shapes follow.
func (g Game) checkSizes() error {
	switch {
	case !(g.Discount > 0 && g.Discount <= 1):
		return game.Refuse("discount", "%v is out of range; give a number above 0 and at most 1", g.Discount)
	case len(g.Transition) == 0:
		return game.Refuse("transition", "the matrix is empty; give a row and a column for each state")
	case len(g.Players) == 0:
		return game.Refuse("players", "there are none; describe at least one")
	}
	for m, p := range g.Players {
		if len(p.Control) == 0 || len(p.Control[0]) == 0 {
			return game.Refuse(fmt.Sprintf("players.%d.control", m+1), "the matrix is empty; give a row for each state and a column for each action")
		}
		if len(p.ActionCost) == 0 {
			return game.Refuse(fmt.Sprintf("players.%d.action_cost", m+1), "the matrix is empty; give a row and a column for each action, with zeros if acting is free")
		}
	}
	return nil
}

func (g Game) cost(in *reader, z game.Layout, m int, states, own axis) game.Form {
	var form game.Form
	p := g.Players[m]
	prefix := fmt.Sprintf("players.%d.", m+1)
	add := func(values []float64, rows, columns axis) {
		for k, v := range values {
			form = form.Plus(v, rows.first+k/columns.size, columns.first+k%columns.size)
		}
	}
	term := func(key string, values [][]float64, rows, columns axis) {
		add(in.matrix(prefix+key, values, rows, columns), rows, columns)
	}
	term("action_cost", p.ActionCost, own, own)
	term("state_cost", p.StateCost, states, states)
	term("next_state_action_cost", p.NextStateActionCost, axis{"states", states.size, z.Next(0)}, own)
	term("state_action_cost", p.StateActionCost, states, own)
	one := axis{size: 1, first: game.One}
	add(in.vector(prefix+"state_linear_cost", p.StateLinearCost, states), one, states)
	add(in.vector(prefix+"action_linear_cost", p.ActionLinearCost, own), one, own)
	seen := map[int]bool{}
	for k, rival := range p.Rivals {
		key := fmt.Sprintf("rivals.%d.", k+1)
		j := rival.Player
		switch {
		case j < 1 || j > len(g.Players):
			in.refuse(prefix+key+"player", "there is no player %d; give a number from 1 to %d", j, len(g.Players))
		case j == m+1:
			in.refuse(prefix+key+"player", "player %d is not its own rival; name another, or use its own action_cost", j)
		case seen[j]:
			in.refuse(prefix+key+"player", "player %d is listed twice; put its terms in one table", j)
		default:
			seen[j] = true
			theirs := axis{fmt.Sprintf("player %d's actions", j), len(g.Players[j-1].Control[0]), z.Action(j-1, 0)}
			term(key+"action_cost", rival.ActionCost, theirs, theirs)
			term(key+"cross_cost", rival.CrossCost, theirs, own)
		}
	}
	return form
}

// axis is a run of positions in a tick, such as one player's actions.
type axis struct {
	name        string
	size, first int
}

// reader flattens a game's keys. It keeps the first fault, and gives zeros in
// place of a key that is absent or wrong.
type reader struct{ err error }

func (in *reader) refuse(key, format string, args ...any) {
	if in.err == nil {
		in.err = game.Refuse(key, format, args...)
	}
}

func (in *reader) matrix(key string, values [][]float64, rows, columns axis) []float64 {
	ragged := slices.IndexFunc(values, func(row []float64) bool { return len(row) != len(values[0]) })
	switch {
	case values == nil:
	case ragged >= 0:
		in.refuse(key, "row %d has length %d and row 1 has length %d; give a %d×%d matrix (%s × %s)",
			ragged+1, len(values[ragged]), len(values[0]), rows.size, columns.size, rows.name, columns.name)
	case len(values) != rows.size || len(values[0]) != columns.size:
		in.refuse(key, "wrong shape: it is %d×%d; give a %d×%d matrix (%s × %s), as a list of rows",
			len(values), len(slices.Concat(values...))/max(len(values), 1), rows.size, columns.size, rows.name, columns.name)
	default:
		return in.vector(key, slices.Concat(values...), axis{size: rows.size * columns.size})
	}
	return make([]float64, rows.size*columns.size)
}

func (in *reader) vector(key string, values []float64, along axis) []float64 {
	switch {
	case values == nil:
	case len(values) != along.size:
		in.refuse(key, "wrong shape: it has length %d; give a list of %d, one for each of the %s", len(values), along.size, along.name)
	case !numeric.Finite(values...):
		in.refuse(key, "it holds NaN or an infinity; give finite numbers")
	default:
		return slices.Clone(values)
	}
	return make([]float64, along.size)
}

func (in *reader) bounds(key string, values []float64, players int) []float64 {
	switch {
	case len(values) == 0:
	case !numeric.Finite(values...) || slices.Min(values) <= 0:
		in.refuse(key, "a bound must be finite and above 0; leave the key out for no bound")
	case len(values) == 1:
		return slices.Repeat(values, players)
	case len(values) == players:
		return values
	default:
		in.refuse(key, "%d bounds for %d players; give one number, or one a player", len(values), players)
	}
	return make([]float64, players)
}
