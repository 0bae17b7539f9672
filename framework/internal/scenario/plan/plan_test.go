package plan

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

func TestVariantsWithOneMarketShareItsOracle(t *testing.T) {
	plan := mustPlan(t, newPlanner(), example+"[sweep]\n'market.target' = [3, 4]\n'agents.1.hold' = [5, 20]", "")
	for i, want := range []struct {
		target float64
		hold   int64
	}{{3, 5}, {3, 10}, {4, 5}, {4, 10}} {
		v := plan.Variants[i]
		offset := v.Oracle.Equilibria[0].Policies[1].Offset[0]
		if math.Abs(offset-want.target) > 1e-9 || v.ShortestHold != want.hold || v.Solution.Name != v.Name {
			t.Errorf("%s has the offset %v, the hold %d and the solution of %s", v.Name, offset, v.ShortestHold, v.Solution.Name)
		}
	}
	if v := plan.Variants; v[0].Oracle != v[1].Oracle || v[1].Oracle == v[2].Oracle {
		t.Error("a market was solved twice, or two share an oracle")
	}
}

func TestBadInputIsFoundBeforeARun(t *testing.T) {
	for flags, want := range map[string]string{
		"agents.2.refuse=true":                        "agents.2.refuse: it will not play",
		"agents.2.hold=soon":                          `agents.2.hold: "soon" is text`,
		"market.target=[1,2]":                         "market.target: a number is needed",
		"updates=5 agents.2.hold=1":                   "holder in seat 2 acts every tick",
		"updates=5 agents.*.hold=9223372036854775807": "none would update",
	} {
		_, err := planned(t, newPlanner(), example, flags)
		wantInvalid(t, err, want)
	}
}

func TestTheFirstBadVariantIsReported(t *testing.T) {
	_, err := planned(t, newPlanner(), example+"[sweep]\n'agents.1.refuse' = [false, true]\nseed = [1, 2, 3]", "")
	wantInvalid(t, err, "(in the variant refuse=true/seed=1)")
	if refused, ok := errors.AsType[SeatRefused](err); !ok || refused.Reason != "refuse: it will not play" {
		t.Errorf("the reason is %q", refused.Reason)
	}
}

func TestAnAgentThatBreaksDownIsLeftForTheRun(t *testing.T) {
	mustPlan(t, newPlanner(), example, "agents.1.crash=true")
}

func TestAPluginThatDoesNotStartIsNoBadInput(t *testing.T) {
	_, err := planned(t, newPlanner(), example, `agents.1.command=["absent"]`)
	if err == nil || errors.As(err, new(Invalid)) || !strings.Contains(err.Error(), "absent failed: it does not start") {
		t.Errorf("got %v", err)
	}
}

func TestOnlyFullInformationHasTheEquilibria(t *testing.T) {
	v := mustPlan(t, newPlanner(), example, "agents.2.information=full").Variants[0]
	spec := tracking{Target: 1, Players: 2}.Spec()
	if private, full := v.Seat(&spec, 0), v.Seat(&spec, 1); private.Game != nil || private.Equilibria != nil || len(full.Equilibria) != 1 {
		t.Errorf("the seats are %+v and %+v", private, full)
	}
}

func TestWarningsAreGivenOnce(t *testing.T) {
	plan := &Plan{}
	for _, v := range mustPlan(t, newPlanner(), example+"[sweep]\nseed = [1, 2, 3]", "").Variants {
		v.Notices = []string{"all", "all"}
		plan.Variants = append(plan.Variants, v)
	}
	plan.Variants[1].Notices = []string{"all", "two", "one"}
	plan.Variants[2].Notices = []string{"two", "all"}
	if got, want := plan.Warnings(), []string{"all", "seed=2 and 1 more: two", "seed=2: one"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAPoolStartsEachSourceOnceUntilItIsClosed(t *testing.T) {
	l := &launcher{plugins: fakes}
	pool := &Pool{Launcher: l}
	for round := range int64(2) {
		for _, name := range []string{"holder", "tracking", "holder"} {
			if _, err := pool.Get(t.Context(), cohort.Source{Builtin: name}); err != nil {
				t.Fatal(err)
			}
		}
		if starts := l.starts.Load(); pool.Idle() || starts != 2*(round+1) {
			t.Errorf("%d starts in %d rounds", starts, round+1)
		}
		if err := pool.Close(); err != nil || !pool.Idle() {
			t.Errorf("the pool did not close: %v", err)
		}
	}
}

func TestDescribeListsTheVariantsAndSeats(t *testing.T) {
	p := newPlanner()
	plan := mustPlan(t, p, example+"[sweep]\n'market.players' = [1, 3]", "agents.1.name=first")
	run, err := plan.Describe(store.Manifest{Engine: "exact"}, p.Pools[0].Launcher.Builtins())
	if err != nil {
		t.Fatal(err)
	}
	v := run.Manifest.Variants[1]
	if run.Manifest.Engine != "exact" || v.Baseline != "players=1" || len(v.Seats) != 3 || v.Seats[0].Name != "first" || v.Ticks != 1000 {
		t.Errorf("the manifest is %+v", run.Manifest)
	}
	if again := mustPlan(t, p, string(run.Scenario), ""); len(again.Variants[1].Seats) != 3 {
		t.Errorf("the resolved scenario means something else:\n%s", run.Scenario)
	}
}
