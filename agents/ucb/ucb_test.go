package ucb

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/oligo-sim/oligo/framework/game"
)

// newSeat pays u² − 8u, so its myopic action is 4.
func newSeat(seed uint64) game.Seat {
	return game.Seat{States: 1, Actions: 1, Discount: 0.9, Cost: game.Form{}.Plus(1, 2, 2).Plus(-8, game.One, 2), Rand: rand.New(rand.NewPCG(seed, 1))}
}

func newBandit(t *testing.T, seat game.Seat, params map[string]any) *bandit {
	t.Helper()
	agent, err := Plugin.Agent(seat, params)
	if err != nil {
		t.Fatal(err)
	}
	return agent.(interface{ Unwrap() any }).Unwrap().(*bandit)
}

// play returns the bandit's actions.
func play(t *testing.T, b *bandit, ticks int, cost func(u float64) float64) (actions []float64) {
	t.Helper()
	action := []float64{0}
	paid := 0.0
	for range ticks {
		if err := b.Act(action, []float64{0}, paid); err != nil {
			t.Fatal(err)
		}
		actions = append(actions, action[0])
		paid = cost(action[0])
	}
	return actions
}

func TestItTriesEachArmOnceInAnOrderOfItsOwn(t *testing.T) {
	first := play(t, newBandit(t, newSeat(1), map[string]any{"action_points": 9}), 9, math.Abs)
	second := play(t, newBandit(t, newSeat(2), map[string]any{"action_points": 9}), 9, math.Abs)
	if slices.Equal(first, second) || !slices.Equal(slices.Sorted(slices.Values(first)), []float64{0, 1, 2, 3, 4, 5, 6, 7, 8}) {
		t.Errorf("they play %v and %v", first, second)
	}
}

// An arm that is worse by Δ is pulled about 2σ² ln t / Δ² times, whatever the costs' units.
func TestItsRegretGrowsAsALogarithm(t *testing.T) {
	const ticks = 100_000
	for _, scale := range []float64{1e-3, 1e3} {
		noise := rand.New(rand.NewPCG(3, 4))
		b := newBandit(t, newSeat(1), map[string]any{"action_points": 9})
		actions := play(t, b, ticks, func(u float64) float64 { return scale * (u*u - 8*u + 5*noise.NormFloat64()) })
		neighbours := len(slices.DeleteFunc(actions, func(u float64) bool { return math.Abs(u-4) != 1 }))
		if want := 2 * 2 * 25 * math.Log(ticks); float64(neighbours) < want/2 || float64(neighbours) > 2*want {
			t.Errorf("the two arms beside the best were pulled %d times, want about %.0f", neighbours, want)
		}
		if best := b.Strategy().Policy.Offset[0]; best != 4 || b.LastChange() > ticks/10 {
			t.Errorf("its strategy is %v, since tick %d", best, b.LastChange())
		}
	}
}

func TestAForcedActionIsCreditedToItsOwnArm(t *testing.T) {
	seat := newSeat(1)
	seat.StateList, seat.ActionList = game.List{{0}}, game.List{{5}, {7}}
	b := newBandit(t, seat, nil)
	for _, played := range []int{-1, 1, 1, 1} {
		if chosen, _ := b.Choose(0, played, 3); played == 1 && chosen != 0 {
			t.Errorf("it chooses arm %d, though it has never played arm 0", chosen)
		}
	}
	if best := b.Strategy().Policy.Offset[0]; best != 7 || b.LastChange() != 1 {
		t.Errorf("its strategy is %v, since tick %d", best, b.LastChange())
	}
}

func TestItAsksForARangeWhereItIsToldNoCost(t *testing.T) {
	seat := newSeat(1)
	seat.Cost, seat.HiddenCost = nil, true
	if _, err := Plugin.Agent(seat, nil); !errors.As(err, new(*game.Refusal)) || !strings.Contains(err.Error(), "give action_min and action_max") {
		t.Errorf("got %v", err)
	}
}
