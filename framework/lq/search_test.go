package lq

import (
	"context"
	"errors"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/oligo-sim/oligo/framework/internal/numeric"
)

func TestSearchRepeatsReportsAndStops(t *testing.T) {
	g := randomGame(rand.New(rand.NewPCG(2, 2)), 2, []int{1, 2}, 0.1)
	var shares []float64
	first := solve(t, g, Options{Starts: 8, Progress: func(share float64) { shares = append(shares, share) }})
	if !reflect.DeepEqual(first, solve(t, g, Options{Starts: 8})) || !strings.Contains(first.Search, "8 starts") {
		t.Errorf("a second search differs from %+v", first)
	}
	if len(shares) < 8 || !slices.IsSorted(shares) || shares[len(shares)-1] != 1 {
		t.Errorf("progress went %v", shares)
	}
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := Solve(ctx, specOf(t, g), Options{Starts: 1 << 30, Progress: func(float64) { cancel() }}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled search gave %v", err)
	}
	if _, err := Solve(t.Context(), specOf(t, g), Options{Starts: -1}); err == nil {
		t.Error("a negative number of starts was accepted")
	}
	if s := solve(t, regulators(1, 50, slices.Repeat([]float64{1}, 11)...), Options{}); len(s.Equilibria) != maxEquilibria || s.Complete {
		t.Errorf("of 2047 equilibria %d are listed: %s", len(s.Equilibria), s.Search)
	}
}

func TestTooLargeAGameStopsAtTheLimit(t *testing.T) {
	p := Player{Control: asRows(numeric.Zeros(200, 1)), ActionCost: rows{{1}}}
	s := solve(t, Game{Discount: 0.9, Transition: asRows(numeric.Zeros(200, 200)), Players: slices.Repeat([]Player{p}, 20)}, Options{})
	if len(s.Equilibria) > 0 || s.Complete || !strings.Contains(s.Search, "limit on work") {
		t.Errorf("%+v", s)
	}
}

// Two goods that have nothing to do with each other have three equilibria each.
func TestSearchGoesOnWhileEquilibriaTurnUp(t *testing.T) {
	g := Game{Discount: 1, Transition: diagonal(5, 4.5), Players: []Player{
		{Control: diagonal(1, 1), StateCost: diagonal(1, 1), ActionCost: diagonal(1, 1)},
		{Control: diagonal(1, 1), StateCost: diagonal(1, 1), ActionCost: diagonal(2, 2)},
	}}
	found := solve(t, g, Options{}).Equilibria
	for _, first := range solve(t, regulators(1, 5, 1, 2), Options{}).Equilibria {
		for _, second := range solve(t, regulators(1, 4.5, 1, 2), Options{}).Equilibria {
			a, b := gains(first), gains(second)
			want := []float64{a[0], 0, 0, b[0], a[1], 0, 0, b[1]}
			if !slices.ContainsFunc(found, func(e Equilibrium) bool { return floats.EqualApprox(gains(e), want, 1e-8) }) {
				t.Errorf("the gains %v are not among the %d found", want, len(found))
			}
		}
	}
}

// The players push against each other with gains above 10, and none of the usual starts gets there.
func TestSearchTriesHarderBeforeSayingNone(t *testing.T) {
	g := Game{Discount: 1, Transition: rows{{1.36, -2.71}, {-3.02, -2.47}}, NoiseCovariance: diagonal(1, 1), Players: []Player{{
		Control:             rows{{-0.22, -1.17}, {-0.06, -0.16}},
		ActionCost:          rows{{3.38, -0.178}, {-0.178, 0.478}},
		StateCost:           rows{{0.464, 0.635}, {0.635, 1.052}},
		NextStateActionCost: rows{{-0.38, -0.25}, {-0.152, 0.08}},
		StateActionCost:     rows{{0.195, -0.092}, {-0.19, 0.315}},
	}, {
		Control:             rows{{-0.77, -0.14}, {-1.5, -1.08}},
		ActionCost:          rows{{0.831, -0.127}, {-0.127, 0.399}},
		StateCost:           rows{{0.0419, -0.0184}, {-0.0184, 0.0165}},
		NextStateActionCost: rows{{-0.472, 0.368}, {-0.18, 0.018}},
		StateActionCost:     rows{{-0.402, -0.098}, {-0.028, 0.442}},
	}}}
	s := solve(t, g, Options{First: true})
	if len(s.Equilibria) == 0 || tempted(g, s.Equilibria[0].Policies, fixedRand()) {
		t.Errorf("want an equilibrium, got %+v", s)
	}
}

func TestAFalseContractionHidesNoEquilibrium(t *testing.T) {
	spec := specOf(t, regulators(1, 5, 1, 2))
	spec.Contraction = 0.01
	if s := must(Solve(t.Context(), spec, Options{})); len(s.Equilibria) != 3 {
		t.Errorf("want all three, got %+v", s)
	}
}
