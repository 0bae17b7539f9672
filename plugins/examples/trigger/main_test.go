package main

import (
	"slices"
	"testing"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/plugins/conformance"
	"github.com/oligo-sim/oligo/plugins/sdk"
)

func TestALowPriceStartsOneWar(t *testing.T) {
	script := sdk.NewScript(t, plugin, game.Seat{}, map[string]any{"length": 2})
	var outputs []float64
	for _, price := range []float64{40, 44, 49, 44, 42, 41, 43, 49} {
		outputs = append(outputs, script.Act(price)...)
	}
	if want := []float64{18, 18, 18, 25, 25, 18, 18, 18}; !slices.Equal(outputs, want) || script.Decision.Diagnostics["wars"] != 1 {
		t.Errorf("it plays %v with %v, want %v and one war", outputs, script.Decision.Diagnostics, want)
	}
}

func TestItKeepsTheRules(t *testing.T) {
	if err := conformance.Check(plugin); err != nil {
		t.Fatal(err)
	}
}
