package lq

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

// In a game of regulators at discount 1, with k = a − ΣF, each player has
// P = (1 + rF²)/(1 − k²) and rF = Pk.
func TestRegulatorsByHand(t *testing.T) {
	g := regulators(1, 1, 3.2, 3.2)
	g.Drift = []float64{3}
	e := only(t, g)
	near(t, "the gains", gains(e), []float64{0.25, 0.25}, 1e-13)
	// At rest u = −1.5, and a unit of it raises x by 4, so 4x + 3.2u = 0 and f = u + Fx.
	near(t, "the offsets", offsets(e), []float64{-1.2, -1.2}, 1e-13)

	// Two different gains are the roots of one quadratic, so F₁F₂ = 1 and k = 1/a.
	s := solve(t, regulators(1, 5, 1, 1), Options{})
	if len(s.Equilibria) != 3 || !s.Complete {
		t.Fatalf("want a complete list of three, got %+v", s)
	}
	high := 2.4 + math.Sqrt(4.76)
	low := 2.4 - math.Sqrt(4.76)
	near(t, "the first", gains(s.Equilibria[0]), []float64{high, low}, 1e-13)
	near(t, "the second", gains(s.Equilibria[1]), []float64{low, high}, 1e-13)
	f := gains(s.Equilibria[2])
	k := 5 - 2*f[0]
	near(t, "the symmetric one", f, slices.Repeat([]float64{k * (1 + f[0]*f[0]) / (1 - k*k)}, 2), 1e-12)
	if s.Equilibria[1].SpectralRadius >= 1 || s.Equilibria[2].SpectralRadius <= 1 {
		t.Errorf("only the symmetric one should repel: %+v", s)
	}
	// With a large enough root, any set of players can do the steering.
	if s := solve(t, regulators(1, 20, 1, 1, 1, 1, 1), Options{}); len(s.Equilibria) != 31 || !s.Complete {
		t.Errorf("five players have %d equilibria, want 2⁵ − 1: %s", len(s.Equilibria), s.Search)
	}
}

// zeroSum has x' = x + u₁ + u₂, and player 1 pays x² + u₁² − γu₂² to player 2.
func zeroSum(gamma float64) Game {
	g := regulators(1, 1, 1, gamma)
	g.Players[0].Rivals = []Rival{{Player: 2, ActionCost: rows{{-gamma}}}}
	g.Players[1].Rivals = []Rival{{Player: 1, ActionCost: rows{{-1}}}}
	g.Players[1].StateCost = rows{{-1}}
	return g
}

// static has no state to speak of. Player m pays u² + crossₘ·u₁u₂ + linearₘ·u.
func static(cross, linear [2]float64) Game {
	g := Game{Discount: 0.9, Transition: rows{{0}}}
	for m := range 2 {
		g.Players = append(g.Players, Player{
			Control: rows{{0}}, ActionCost: rows{{1}}, ActionLinearCost: []float64{linear[m]},
			Rivals: []Rival{{Player: 2 - m, CrossCost: rows{{cross[m]}}}},
		})
	}
	return g
}

func single(discount float64, a, b, q, r rows) Game {
	return Game{Discount: discount, Transition: a, Players: []Player{{Control: b, StateCost: q, ActionCost: r}}}
}

func with(g Game, change func(*Game)) Game {
	change(&g)
	return g
}

func TestHardGamesWithKnownAnswers(t *testing.T) {
	p := (1 + math.Sqrt(5.5)) / 2 // sP² − sP = 1, for s = 1 − 1/γ
	saddle := p / (1 + 8*p/9)
	for name, c := range map[string]struct {
		Game
		gains, offsets []float64
	}{
		"zero-sum":               {zeroSum(9), []float64{saddle, -saddle / 9}, []float64{0, 0}},
		"best responses spiral":  {static([2]float64{6, -6}, [2]float64{1, 2}), []float64{0, 0}, []float64{0.25, -0.25}},
		"one acts for free":      {regulators(0.9, 0.8, 0, 1), []float64{0.8, 0}, []float64{0, 0}},
		"deadbeat":               {single(1, rows{{1, 1}, {0, 1}}, rows{{0}, {1}}, diagonal(1, 0), rows{{0}}), []float64{1, 2}, []float64{0}},
		"least effort":           {single(1, diagonal(2, 0), rows{{1}, {0}}, nil, rows{{1}}), []float64{1.5, 0}, []float64{0}},
		"nilpotent and lopsided": {single(1, rows{{0, 1e7}, {0, 0}}, rows{{0}, {1}}, diagonal(1, 1), rows{{1}}), []float64{0, 0}, []float64{0}},
		// In the limit, 0 = 1 − 2P − P²/r for P in units of 1e9.
		"a root next to 1": {
			single(1, rows{{1 - 0x1p-30, 0}, {1, 0}}, rows{{0x1p-30}, {0}}, diagonal(0, 1), rows{{0.125}}), []float64{2, 0}, []float64{0},
		},
		"a unit root each": {
			Game{Discount: 1, Transition: diagonal(1, 1), Players: []Player{
				{Control: rows{{1}, {0}}, StateCost: diagonal(1, 0), ActionCost: rows{{1}}},
				{Control: rows{{0}, {1}}, StateCost: diagonal(0, 1), ActionCost: rows{{1}}},
			}}, []float64{1 / math.Phi, 0, 0, 1 / math.Phi}, []float64{0, 0},
		},
	} {
		t.Run(name, func(t *testing.T) {
			e := only(t, c.Game)
			near(t, "gains and offsets", append(gains(e), offsets(e)...), append(c.gains, c.offsets...), 1e-7)
		})
	}
}

// Against a rival held at F = 4 the state is x' = x + u. The free game's equilibria
// in which one player does most of the steering lie beyond that bound.
func TestBoundsThatBind(t *testing.T) {
	g := with(regulators(1, 5, 1, 2), func(g *Game) {
		g.MaxGain = []float64{4}
		g.NoiseCovariance = rows{{1}}
	})
	s := solve(t, g, Options{})
	if len(s.Equilibria) != 3 || s.Complete {
		t.Fatalf("want three, not known to be all, got %+v", s)
	}
	near(t, "the first", gains(s.Equilibria[0]), []float64{4, 0.5}, 1e-9)
	near(t, "the last", gains(s.Equilibria[2]), []float64{1 / math.Phi, 4}, 1e-9)
	for i, want := range [][]bool{{true, false}, {false, false}, {false, true}} {
		if !slices.Equal(s.Equilibria[i].Bound, want) {
			t.Errorf("equilibrium %d is bound at %v, want %v", i+1, s.Equilibria[i].Bound, want)
		}
	}
}

// A state at rest at 0 says nothing of which gains are best, and the least offset does.
func TestAJumpInBestResponsesHasNoRadius(t *testing.T) {
	g := Game{Discount: 0.9, Transition: diagonal(0.9, 0.9), MaxGain: []float64{0.1}, Players: []Player{
		{Control: diagonal(1, 1), ActionCost: diagonal(1, 1), StateCost: diagonal(1, 1)},
		{Control: rows{{1}, {0}}, ActionCost: rows{{2}}, StateCost: diagonal(1, 1)},
	}}
	e := solve(t, g, Options{First: true, Starts: 2}).Equilibria[0]
	near(t, "the gains", gains(e), []float64{0.1, 0, 0, 0.1, 0.1, 0}, 1e-8)
	if !math.IsNaN(e.SpectralRadius) {
		t.Errorf("the spectral radius is %v", e.SpectralRadius)
	}
}

// judd is Judd's inventory game as QuantEcon.py's test_lqnash.py poses it, with a
// constant as its third state, but with costs in place of payoffs.
func judd(discount float64) Game {
	linear := rows{{0, 0}, {0, 0}, {10, -25}}
	cross := diagonal(0, -0.5)
	return Game{
		Discount: discount, Transition: rows{{0.98, 0, -24.5}, {0, 0.98, -24.5}, {0, 0, 1}}, InitialState: []float64{2, 0, 1},
		Players: []Player{{
			Control: rows{{0.98, 0.98}, {0, -0.49}, {0, 0}}, ActionCost: diagonal(1.5, 1), StateActionCost: linear,
			StateCost: rows{{0.5, 0, -1}, {0, 0, 0}, {-1, 0, 1}}, Rivals: []Rival{{Player: 2, CrossCost: cross}},
		}, {
			Control: rows{{0, -0.49}, {0.98, 0.98}, {0, 0}}, ActionCost: diagonal(1.5, 1), StateActionCost: linear,
			StateCost: rows{{0, 0, 0}, {0, 0.5, -1}, {0, -1, 1}}, Rivals: []Rival{{Player: 1, CrossCost: cross}},
		}},
	}
}

// The numbers are those of that test.
func TestAConstantCarriedAsAState(t *testing.T) {
	for discount, want := range map[float64][]float64{
		1:        {0.243666582208565, 0.027236062661951, 0, 0.392370733875639, 0.139696450885998, 0, 6.827882928738190, 37.734107291009138},
		1 - 1e-9: {0.243666582208565, 0.027236062661951, -6.827882928738190, 0.392370733875639, 0.139696450885998, -37.734107291009138, 0, 0},
	} {
		g := judd(discount)
		tolerance := 1e-11 + 100*(1-discount)
		e := solve(t, g, Options{First: true}).Equilibria[0]
		near(t, "player 1's policy", append(e.Policies[0].Gain, e.Policies[0].Offset...), want, tolerance)
		mean, _, err := Stationary(specOf(t, g), e.Policies)
		if err != nil {
			t.Fatal(err)
		}
		near(t, "the mean state", mean[1:4], []float64{1.246871007582702, 1.246871007582685, 1}, tolerance)
	}
}

// Two players whose actions reach the costly state only after two ticks. They come
// ever nearer to best responses by pushing against each other ever harder.
func TestNoEquilibriumAtInfinity(t *testing.T) {
	p := Player{Control: rows{{0}, {0}, {1}}, StateCost: diagonal(1, 0, 0), ActionCost: rows{{1}}}
	g := Game{Discount: 0.9, Transition: rows{{0, 1, 0}, {0, 0, 1}, {0.25, 0.25, 0.5}}, NoiseCovariance: diagonal(1, 1, 1), Players: []Player{p, p}}
	if e := only(t, g); slices.Max(gains(e)) > 1 || tempted(g, e.Policies, fixedRand()) {
		t.Errorf("%+v is no equilibrium", e)
	}
	// Here the residual falls as the cube of the gains, and no eigenvalue gives that away.
	g = Game{Discount: 1, Transition: rows{{-1, 1}, {-2, 1}}, Players: []Player{
		{Control: rows{{-2}, {1}}, ActionCost: rows{{0}}, StateCost: diagonal(-1, 2)},
		{Control: rows{{2}, {-2}}, ActionCost: rows{{0.5}}, StateCost: diagonal(1, 1), StateActionCost: rows{{0}, {1}}, NextStateActionCost: rows{{-1}, {0}}},
		{Control: rows{{-1}, {-2}}, ActionCost: rows{{1}}, StateCost: diagonal(-1, 1)},
	}}
	for _, e := range solve(t, g, Options{Starts: 48}).Equilibria {
		if numeric.Column(gains(e)).MaxAbs() > 1e3 {
			t.Errorf("%+v is no equilibrium", e)
		}
	}
}

func TestLongFiniteGamesLeadToJuddsEquilibrium(t *testing.T) {
	g := must(newModel(specOf(t, judd(1))))
	s := newSearch(t.Context(), g, Options{})
	s.stableGains = numeric.Zeros(g.actions, g.states)
	near(t, "player 1's gain", s.backwardInduction().Data[:6], []float64{0.24367, 0.02724, 0, 0.39237, 0.13970, 0}, 1e-3)
}

func TestAContinuumIsListedOnce(t *testing.T) {
	for name, c := range map[string]struct {
		Game
		sum [2]float64 // of the gains, and of the offsets
	}{
		"either may steer":  {regulators(0.9, 0.8, 0, 0), [2]float64{0.8, 0}},
		"offsets must sum":  {static([2]float64{2, 2}, [2]float64{1, 1}), [2]float64{0, -0.5}},
		"a forced action":   {with(regulators(1, 1.5, 2, 2), func(g *Game) { g.Drift = []float64{3} }), [2]float64{1, -3}},
		"one action, twice": {single(1, rows{{1}}, rows{{1, 1}}, rows{{1}}, rows{{1, 1}, {1, 1}}), [2]float64{1 / math.Phi, 0}},
	} {
		s := solve(t, c.Game, Options{})
		if len(s.Equilibria) != 1 || s.Complete || !strings.Contains(s.Search, "one of") {
			t.Fatalf("%s: %+v", name, s)
		}
		f := gains(s.Equilibria[0])
		offset := offsets(s.Equilibria[0])
		near(t, name, []float64{f[0] + f[1], offset[0] + offset[1]}, c.sum[:], 1e-10)
	}
}

func TestNoEquilibriumSaysWhy(t *testing.T) {
	careless := func(g *Game) {
		g.Players[0].StateCost = nil
		g.Players[1].StateCost = nil
	}
	for name, c := range map[string]struct {
		Game
		proved bool
		reason string
	}{
		"a unit root out of reach": {single(1, diagonal(0.5, 1), rows{{1}, {0}}, diagonal(1, 1), rows{{1}}), true, "can steer state 2"},
		"a hidden explosion":       {single(0.9, diagonal(2, 2), rows{{1}, {1}}, diagonal(1, 1), rows{{1}}), true, "discount below 0.25"},
		"a constant with no value": {with(judd(1), func(g *Game) { g.InitialState = nil }), true, "give its value"},
		"payoffs for costs":        {regulators(0.9, 0.5, -9, -9), true, "change their signs"},
		"a cheap attack":           {zeroSum(1.5), false, "player 2's problem is not convex"},
		"an endless chase":         {static([2]float64{2, 2}, [2]float64{1, 2}), false, "chase each other"},
		"tight bounds":             {with(regulators(1, 5, 1, 1), func(g *Game) { g.MaxGain = []float64{1.9} }), false, "raise max_gain"},
		"a best gain on the edge": {with(regulators(1, -1, 1, 1), func(g *Game) {
			g.Players[0] = Player{Control: rows{{2}}, ActionCost: rows{{1}}, StateActionCost: rows{{-0.5}}}
			g.Players[1].Control = rows{{0}}
		}), false, "player 1"},
		"nobody cares for a walk": {with(regulators(1, 1, 1, 1), careless), false, "nears instability"},
	} {
		if s := solve(t, c.Game, Options{Starts: 48}); len(s.Equilibria) > 0 || s.Complete != c.proved || !strings.Contains(s.Search, c.reason) {
			t.Errorf("%s: %+v", name, s)
		}
	}
}

func TestCertificateRejects(t *testing.T) {
	certify := func(g Game, gain, offset []float64) error {
		m := compile(specOf(t, g))
		_, err := m.certify(rule{numeric.View(m.actions, m.states, gain), numeric.Column(offset)}, m.naturalUnits().rule)
		return err
	}
	// At discount 1 without noise, every gain that stabilises has the same average cost.
	quiet := regulators(1, 1, 3.2, 3.2)
	bounded := with(quiet, func(g *Game) { g.MaxGain = []float64{0.2} })
	loose := with(quiet, func(g *Game) { g.MaxGain = []float64{0.3} })
	for _, c := range []struct {
		Game
		gain, offset []float64
		fault        string
	}{
		{quiet, []float64{0.25, 0.25}, []float64{0, 0}, ""},
		{quiet, []float64{0.25, 0.250001}, []float64{0, 0}, "misses its Bellman equation"},
		{quiet, []float64{0.25, 0.25}, []float64{1e-6, -1e-6}, "misses its Bellman equation"},
		{regulators(1, 1.5, 2), []float64{0.2}, []float64{0}, "not stable"},
		{regulators(0.9, 0, -9), []float64{0}, []float64{0}, "not convex"}, // a maximum
		{bounded, []float64{0.2, 0.2}, []float64{0, 0}, ""},
		{bounded, []float64{0.25, 0.25}, []float64{0, 0}, "beyond its bounds"},
		{loose, []float64{0.3, 0.3}, []float64{0, 0}, "on its bound"},
	} {
		if err := certify(c.Game, c.gain, c.offset); (err == nil) != (c.fault == "") || err != nil && !strings.Contains(err.Error(), c.fault) {
			t.Errorf("gains %v and offsets %v: got %v, want %q", c.gain, c.offset, err, c.fault)
		}
	}
}
