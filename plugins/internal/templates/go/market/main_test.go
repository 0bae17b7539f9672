package main

import (
	"testing"

	"github.com/oligo-sim/oligo/plugins/conformance"
)

func TestTheStockGrowsBackLessTheCatch(t *testing.T) {
	market, err := plugin.Market(map[string]any{"growth": 0.5})
	if err != nil {
		t.Fatal(err)
	}
	next := make([]float64, 1)
	market.Step(next, []float64{60}, []float64{3, 4}, []float64{0})
	if next[0] != 73 {
		t.Errorf("the next stock is %v, want 60 + 20 − 7", next[0])
	}
}

func TestItKeepsTheRules(t *testing.T) {
	if err := conformance.Check(plugin); err != nil {
		t.Fatal(err)
	}
}
