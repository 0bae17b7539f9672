package main

import (
	"testing"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/plugins/conformance"
	"github.com/oligo-sim/oligo/plugins/sdk"
)

func TestItFindsTheLeastCost(t *testing.T) {
	u := game.NewLayout(1, 1).Action(0, 0)
	seat := game.Seat{Cost: game.Form{}.Plus(1, u, u).Plus(-40, game.One, u)} // u² − 40u is least at 20
	script := sdk.NewScript(t, plugin, seat, map[string]any{"rate": 1})
	for range 2000 {
		script.Act(0)
	}
	if action := script.Strategy(0)[0]; action != 20 {
		t.Errorf("it has learnt to play %v, want 20", action)
	}
}

func TestItKeepsTheRules(t *testing.T) {
	if err := conformance.Check(plugin); err != nil {
		t.Fatal(err)
	}
}
