package main

import "testing"

func TestBenchScoresTheOracleZeroInEveryMarket(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	output := w.exits(0, "bench", "oracle", "aggregate", "--set", "ticks=20000", "--set", "replications=2", "--out", "out")
	w.says(output, "standard-1, altered", "aggregate cannot play")
	markets := map[string]bool{}
	for _, r := range w.table("out", "leaderboard.csv") {
		isScore := r["metric"] == "distance" || r["metric"] == "exploitability" || r["metric"] == "nash_loss"
		if !isScore || r["agent"] != r["opponent"] || r["mean"] == "" {
			continue
		}
		markets[r["market"]] = true
		if r["agent"] == "oracle" != (r.number("mean") < 1e-8) || r.number("mean") < 0 {
			t.Errorf("%s in %s has %s %s", r["agent"], r["market"], r["metric"], r["mean"])
		}
	}
	if len(markets) != 6 {
		t.Errorf("the markets are %v", markets)
	}
}
