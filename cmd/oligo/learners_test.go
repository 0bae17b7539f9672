package main

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

const threeStates = `
replications = 3
updates = 150

[market]
plugin = "lq"
discount = 0.9
transition = [[0.6, 0.2, 0], [-0.1, 0.5, 0.2], [0.1, 0, 0.4]]
drift = [1, -2, 0.5]
noise_covariance = [[1, 0.2, 0], [0.2, 0.5, 0], [0, 0, 0.8]]
max_gain = 5
max_offset = 50

[[market.players]]
control = [[0.5, 0], [0, 0.4], [0.2, -0.3]]
action_cost = [[1, 0.2], [0.2, 1.5]]
state_cost = [[1, 0, 0], [0, 0.5, 0], [0, 0, 0.2]]
next_state_action_cost = [[0.2, 0], [0, -0.3], [0, 0.1]]
action_linear_cost = [-1, 2]

[[market.players]]
control = [[-0.2], [0.3], [0.6]]
action_cost = 0.8
state_cost = [[0.2, 0, 0], [0, 0.3, 0], [0, 0, 1]]
state_linear_cost = [0, 1, -2]

[[agents]]
plugin = "ils"
count = 2
`

// gaps runs a scenario, and returns each seat's largest gap, in any gain or offset, between
// the oracle's policy and the learner's, averaged over the replications and the updates from first on.
func (w workspace) gaps(first float64, args ...string) (gaps []float64, bound bool) {
	w.Helper()
	w.exits(0, append([]string{"run", "--out", "out", "--in-process"}, args...)...)
	var solved struct {
		Variants []struct {
			Equilibria []struct {
				Players []struct {
					Gain   [][]float64
					Offset []float64
					Bound  bool
				}
			}
		}
	}
	w.must(json.Unmarshal(w.read("out", "equilibria.json"), &solved))
	rows := w.table("out", "policies.csv")
	for m, player := range solved.Variants[0].Equilibria[0].Players {
		gap := func(column string, want float64) float64 {
			var sum, count float64
			for _, r := range rows {
				if r.number("agent") == float64(m+1) && r.number("update") >= first {
					sum += r.number(column)
					count++
				}
			}
			return math.Abs(sum/count - want)
		}
		largest := 0.0
		for i, offset := range player.Offset {
			largest = max(largest, gap(fmt.Sprint("offset_", i+1), offset))
			for j, gain := range player.Gain[i] {
				largest = max(largest, gap(fmt.Sprintf("gain_%d_%d", i+1, j+1), gain))
			}
		}
		gaps = append(gaps, largest)
		bound = bound || player.Bound
	}
	return gaps, bound
}

func (w workspace) allEnd(outcome string) {
	w.Helper()
	for _, r := range w.table("out", "outcomes.csv") {
		if r["outcome"] != outcome {
			w.Errorf("replication %s is %s: %s", r["replication"], r["outcome"], r["detail"])
		}
	}
}

func TestLearnersReachTheOracle(t *testing.T) {
	for name, c := range map[string]struct {
		set              string
		first, tolerance float64
		bound            bool
	}{
		"ils":                    {"seed=1", 150, 0.01, false},
		"ils under a gain bound": {"market.max_gain=0.25 replications=6", 100, 0.01, true},
		"ils on unequal clocks":  {"agents.2.epoch_floor=500 agents.2.epoch_scale=700 agents.2.exploration_decay=0.2", 150, 0.01, false},
		"best-response":          {"agents.*.plugin=best-response agents.*.information=full updates=30", 30, 1e-9, false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := newWorkspace(t)
			w.write("game.toml", threeStates)
			gaps, bound := w.gaps(c.first, append([]string{"game.toml"}, flagged("--set", strings.Fields(c.set))...)...)
			t.Log(gaps)
			if !(max(gaps[0], gaps[1]) < c.tolerance) || bound != c.bound {
				t.Errorf("the gaps are %v, and a bound binds: %v", gaps, bound)
			}
			w.allEnd("converged")
		})
	}
}

func TestCyclesAreToldFromSlowRuns(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.says(w.exits(0, "run", "group-2", "--set", "replications=6", "--out", "out"), "may cycle")
	w.allEnd("oscillatory")

	w = newWorkspace(t)
	w.exits(0, "run", "duopoly", "--set", "market.stickiness=0.8", "--set", "replications=20", "--set", "updates=30",
		"--set", "outcomes.tolerance=0.01", "--out", "out")
	w.allEnd("unsettled")
}

// Frozen firms that start on their own limit cycles earn and are audited exactly as the learners were.
func TestFrozenFirmsRepeatWhatWasLearnt(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	small := flagged("--set", []string{"replications=4", "market.prices=5"})
	w.exits(0, slices.Concat([]string{"run", "pricing", "--set", "agents.*.epsilon_decay=1e-4", "--set", "until_stable=5000"}, small)...)
	w.exits(0, slices.Concat([]string{"run", "learnt-apart", "--out", "out"}, small)...)
	replayed := w.table("out", "scores.csv")
	for i, learnt := range w.table("results", "pricing", "scores.csv") {
		for _, score := range []string{"final_collusion_index", "exploitability", "one_shot_exploitability"} {
			if gap := replayed[i].number(score) - learnt.number(score); !(math.Abs(gap) < 1e-12) {
				t.Errorf("%s is %s where the learner had %s", score, replayed[i][score], learnt[score])
			}
		}
	}
	strategies := map[string]string{}
	for _, r := range w.table("out", "strategies.csv") {
		strategies[r["variant"]+r["replication"]+r["agent"]] += r["action_1"]
	}
	if strategies["apart12"] != strategies["together22"] || strategies["apart42"] != strategies["together12"] || strategies["apart12"] == strategies["together12"] {
		t.Error("the second seat does not play the next replication's strategy")
	}

	w.exits(0, "run", w.path("out", "scenario.toml"), "--out", "again")
	w.sameTables("out", "again")
	w.write("results/pricing/strategies.csv", string(w.read("results", "pricing", "strategies.csv"))+"\n")
	w.says(w.exits(2, "run", w.path("out", "scenario.toml"), "--out", "again"), "strategies.csv has changed")
}

// ils fits each epoch alone, so it is back near the equilibrium in force a few epochs after a shift.
func TestIlsFollowsAShiftInDemand(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.exits(0, "run", "demand-shift", "--set", "replications=8", "--set", "ticks=2e7", "--out", "out")
	var during, after float64
	for _, r := range w.table("out", "metrics.csv") {
		switch first, end := r.number("first_tick"), r.number("first_tick")+r.number("ticks"); {
		case r["variant"] != "late":
		case first > 1e7 && first < 1.1e7:
			during += r.number("nash_loss_1") / 8
		case end == 2e7:
			after += r.number("nash_loss_1") / 8
		}
	}
	if !(during > 2*after && after < 1.5) {
		t.Errorf("the loss is %v just after the shift, and %v at the end", during, after)
	}
	w.exits(0, "run", w.path("out", "scenario.toml"), "--out", "again")
	w.sameTables("out", "again")
}
