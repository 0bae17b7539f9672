package lq

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

func randomSizes(rng *rand.Rand, players int) []int {
	actions := make([]int, players)
	for m := range actions {
		actions[m] = 1 + rng.IntN(3)
	}
	return actions
}

func fewerIfShort(count int) int {
	if testing.Short() {
		return count / 5
	}
	return count
}

func TestNoPlayerGainsByDeviating(t *testing.T) {
	var solved, bound, caught int
	games := fewerIfShort(40)
	for i := range games {
		rng := rand.New(rand.NewPCG(uint64(i), 7))
		g := randomGame(rng, 1+rng.IntN(4), randomSizes(rng, 1+i%5), []float64{0, 0.1, 0.25}[i%3])
		if i%4 == 3 {
			g.MaxGain = []float64{0.2 + rng.Float64()/2}
			g.MaxOffset = []float64{0.5 + rng.Float64()}
		}
		s := solve(t, g, Options{Starts: 5})
		for _, e := range s.Equilibria {
			if tempted(g, e.Policies, rng) {
				t.Errorf("game %d: a player gains by leaving %+v", i, e)
			}
			if slices.Contains(e.Bound, true) {
				bound++
			}
		}
		if len(s.Equilibria) == 0 {
			if i%3 == 0 && g.MaxGain == nil {
				t.Errorf("game %d is convex, and yet: %s", i, s.Search)
			}
			continue
		}
		solved++
		wrong := s.Equilibria[0].Policies
		wrong[0].Gain = numeric.Column(wrong[0].Gain).Scaled(0.99).Data
		if tempted(g, wrong, rng) {
			caught++
		}
	}
	t.Logf("of %d games %d were solved; %d equilibria were on a bound; %d errors of 1%% were caught", games, solved, bound, caught)
	if solved < games*8/10 || bound < games/8 || caught < solved*8/10 {
		t.Error("those are too few for the test to show anything")
	}
}

// The best responses' Jacobian, by differences of BestResponse.
func TestSpectralRadiusWhereEveryDimensionDiffers(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 1))
	g := randomGame(rng, 5, []int{1, 4, 2}, 0.1)
	e := solve(t, g, Options{First: true}).Equilibria[0]
	spec := specOf(t, g)
	if tempted(g, e.Policies, rng) {
		t.Errorf("a player gains by leaving %+v", e)
	}
	responses := func() (all []float64) {
		for m := range e.Policies {
			best, err := BestResponse(spec, e.Policies, m)
			if err != nil {
				t.Fatal(err)
			}
			all = slices.Concat(all, best.Gain, best.Offset)
		}
		return all
	}
	var own, jacobian []float64
	before := numeric.Column(responses())
	for _, p := range e.Policies {
		for _, values := range [][]float64{p.Gain, p.Offset} {
			for i, v := range values {
				values[i] += 1e-7
				jacobian = append(jacobian, numeric.Column(responses()).Plus(-1, before).Scaled(1e7).Data...)
				values[i] = v
				own = append(own, v)
			}
		}
	}
	near(t, "the best responses", before.Data, own, 1e-10)
	near(t, "the spectral radius", []float64{e.SpectralRadius}, []float64{numeric.SpectralRadius(numeric.View(len(own), len(own), jacobian).Eigenvalues())}, 1e-5)
}

// inUnits restates a game with z[i] counted in multiples of unit[i].
func inUnits(spec *game.Spec, unit []float64) {
	n := len(spec.Start)
	step := spec.Affine
	x := unit[1 : 1+n]
	u := unit[1+n : len(unit)-n]
	for i := range n {
		step.Drift[i] /= x[i]
		for j := range n {
			step.Transition[i*n+j] *= x[j] / x[i]
			step.Covariance[i*n+j] /= x[j] * x[i]
		}
		for j := range u {
			step.Control[i*len(u)+j] *= u[j] / x[i]
		}
	}
	for _, p := range spec.Players {
		for k, term := range p.Cost {
			p.Cost[k].Coefficient *= unit[term.I] * unit[term.J]
		}
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	for i := range fewerIfShort(100) {
		rng := rand.New(rand.NewPCG(uint64(i), 8))
		n := 1 + rng.IntN(4)
		g := randomGame(rng, n, randomSizes(rng, 1+i%3), 0.05)
		spec := specOf(t, g)
		unit := []float64{1}
		for range n + spec.Layout().Actions() {
			unit = append(unit, math.Pow(10, 16*rng.Float64()-8))
		}
		same := func(got, want []game.Policy) {
			gain := gains(Equilibrium{Policies: got})
			offset := offsets(Equilibrium{Policies: got})
			for k := range gain {
				gain[k] *= unit[1+n+k/n] / unit[1+k%n]
			}
			near(t, "the gains", gain, gains(Equilibrium{Policies: want}), 1e-8)
			near(t, "the offsets", fromUnits(numeric.Column(offset), numeric.Column(unit[1+n:])).Data, offsets(Equilibrium{Policies: want}), 1e-8)
		}
		first := func() []game.Policy {
			return must(Solve(t.Context(), spec, Options{First: true})).Equilibria[0].Policies
		}
		equilibrium := first()
		cartel := must(Cartel(spec))
		inUnits(spec, append(unit, unit[1:1+n]...))
		same(must(Cartel(spec)), cartel)
		for _, p := range spec.Players { // each counts in its own money
			money := math.Pow(10, 20*rng.Float64()-10)
			for k := range p.Cost {
				p.Cost[k].Coefficient *= money
			}
		}
		same(first(), equilibrium)
	}
}

// A matrix that another program computed has specks where it should have zeros.
func TestRoundingSpecksDoNotMatter(t *testing.T) {
	for i := range fewerIfShort(20) {
		var answers [2][]float64
		for k, speck := range []float64{0, 1e-18} {
			g := randomGame(rand.New(rand.NewPCG(uint64(i), 9)), 3, []int{1, 2}, 0)
			g.Transition[1][0] = speck
			g.Transition[2][0] = -speck
			g.Transition[2][1] = speck
			g.Drift[1] = speck
			for m, p := range g.Players {
				p.Control[m][0] = speck
				for _, row := range p.StateActionCost {
					row[0] = speck
				}
			}
			e := solve(t, g, Options{First: true}).Equilibria[0]
			answers[k] = append(gains(e), offsets(e)...)
		}
		near(t, "gains and offsets", answers[1], answers[0], 1e-9)
	}
}

// A second state that stays at zero changes nothing, but rules out the enumeration.
func TestSearchFindsWhatEnumerationDoes(t *testing.T) {
	several := 0
	for i := range fewerIfShort(15) {
		rng := rand.New(rand.NewPCG(uint64(i), 10))
		g := regulators(0.95, 1+2*float64(i%3)+rng.Float64(), normals(rng, 2+i%2, 1, 0.3).Plus(1, numeric.Column([]float64{1, 2, 3}[:2+i%2])).Data...)
		want := solve(t, g, Options{})
		g.Transition = diagonal(g.Transition[0][0], 0)
		for m := range g.Players {
			g.Players[m].Control = rows{{1}, {0}}
			g.Players[m].StateCost = diagonal(1, 0)
		}
		got := solve(t, g, Options{Starts: 80})
		if !want.Complete || got.Complete || len(got.Equilibria) != len(want.Equilibria) {
			t.Fatalf("game %d: the search gives %+v, and the enumeration %+v", i, got, want)
		}
		for k, e := range want.Equilibria {
			for m, p := range e.Policies {
				near(t, "a gain", got.Equilibria[k].Policies[m].Gain, []float64{p.Gain[0], 0}, 1e-8)
			}
		}
		several += min(len(want.Equilibria)-1, 1)
	}
	if several == 0 {
		t.Errorf("only %d games had several equilibria", several)
	}
}

func BenchmarkTenPlayersTenStates(b *testing.B) {
	g := randomGame(rand.New(rand.NewPCG(1, 1)), 10, slices.Repeat([]int{1}, 10), 0.02)
	for _, c := range []struct {
		name string
		opts Options
	}{{"first", Options{First: true}}, {"all", Options{}}} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				if s := solve(b, g, c.opts); len(s.Equilibria) == 0 {
					b.Fatal(s.Search)
				}
			}
		})
	}
}
