package main

import (
	"math"
	"testing"
)

// With no stickiness or noise, profit = (40 − q − rival's q − q/2)·q in every
// tick. So the best response is (40 − rival's q)/3 and earns 1.5 times its square;
// the equilibrium is 10 each and earns 150; and the cartel's 8 each earns 160.
const static = `
ticks = 5000

[market]
plugin = "cournot"
discount = 0.8
stickiness = 0
intercept = 60
slope = 1
costs = [20, 20]
noise_variance = 0

[[agents]]
plugin = "fixed"
count = 2
offset = 8

[[variants]]
name = "cartel"

[[variants]]
name = "=same"

[[variants]]
name = "every tick"
set = { "agents.*.hold" = 1 }

[[variants]]
name = "cheat"
set = { "agents.1.offset" = 12 }

[[variants]]
name = "nash"
set = { "agents.*.offset" = 10 }

[[variants]]
name = "monopoly"
set = { "market.costs" = [20], agents = [{ plugin = "fixed", offset = 10 }] }
`

func TestScoresWorkedOutByHand(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.write("static.toml", static)
	w.exits(0, "run", "static.toml", "--in-process", "--set", "replications=2", "--out", "out")
	const temptation = 1.5*32*32/9 - 160
	empty := math.NaN()
	// distance, exploitability, regret, collusion_index and ticks_to_1_percent, a seat each.
	cartel := [][5]float64{{0.2, temptation, -10, 1, empty}, {0.2, temptation, -10, 1, empty}}
	want := map[string][][5]float64{
		"cartel": cartel, "'=same": cartel, "every tick": cartel,
		"cheat":    {{0.2, 1.5*32*32/9 - 168, 150 - 168, -0.2, empty}, {0.2, 1.5*28*28/9 - 128, 150 - 128, -0.2, empty}},
		"nash":     {{}, {}},
		"monopoly": {{0.25, 1.5*40*40/9 - 250, 1.5*40*40/9 - 250, empty, empty}},
	}
	rows := w.table("out", "scores.csv")
	for _, r := range rows {
		for i, column := range []string{"distance", "exploitability", "regret", "collusion_index", "ticks_to_1_percent"} {
			value := want[r["variant"]][int(r.number("agent"))-1][i]
			if math.IsNaN(value) != (r[column] == "") || r[column] != "" && math.Abs(r.number(column)-value) > 1e-9 {
				t.Errorf("%s, seat %s: %s is %q, want %v", r["variant"], r["agent"], column, r[column], value)
			}
		}
		if (r["fitted"] == "true") != (r["variant"] == "every tick") {
			t.Errorf("%s: fitted is %s", r["variant"], r["fitted"])
		}
	}
	if len(rows) != 22 {
		t.Errorf("there are %d rows", len(rows))
	}
}

// Exploration of deviation 2 costs its owner 1.5·2² a tick, and leaves its policy at the equilibrium.
func TestRegretIncludesExploration(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.write("static.toml", static)
	w.exits(0, "run", "static.toml", "--in-process", "--set", "agents.1.exploration=2", "--set", "agents.*.hold=1e6", "--set", "ticks=1e7", "--out", "out")
	for _, r := range w.table("out", "scores.csv") {
		want := map[string]float64{"1": 6, "2": 0}[r["agent"]]
		if r["variant"] == "nash" && (math.Abs(r.number("regret")-want) > 0.05 || r.number("exploitability") > 1e-9) {
			t.Errorf("seat %s has regret %s and exploitability %s", r["agent"], r["regret"], r["exploitability"])
		}
	}
}

func TestBenchScoresTheOracleZeroInEveryMarket(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	output := w.exits(0, "bench", "oracle", "aggregate", "--set", "ticks=20000", "--set", "replications=2", "--out", "out")
	w.says(output, "standard-1, altered", "aggregate cannot play")
	markets := map[string]bool{}
	for _, r := range w.table("out", "leaderboard.csv") {
		if r["metric"] != "distance" && r["metric"] != "exploitability" || r["agent"] != r["opponent"] || r["mean"] == "" {
			continue
		}
		if markets[r["market"]] = true; r["agent"] == "oracle" != (r.number("mean") < 1e-8) || r.number("mean") < 0 {
			t.Errorf("%s in %s has %s %s", r["agent"], r["market"], r["metric"], r["mean"])
		}
	}
	if len(markets) != 6 {
		t.Errorf("the markets are %v", markets)
	}
}
