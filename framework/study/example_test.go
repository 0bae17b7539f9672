package study_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/oligo-sim/oligo/framework/game"
	"github.com/oligo-sim/oligo/framework/study"
	"github.com/oligo-sim/oligo/plugins/builtin"
)

// follower sells a quarter of whatever the price is.
type follower struct{}

func (follower) Act(action, state []float64, _ float64) error {
	action[0] = state[0] / 4
	return nil
}

// A program seats an agent of its own in a built-in scenario, and starts no process.
func ExampleSimulate() {
	dir, _ := os.MkdirTemp("", "oligo")
	defer func() { _ = os.RemoveAll(dir) }()

	mine := game.DefineAgent("follower", "follows the price", struct{}{}, func(seat game.Seat, _ struct{}) (game.Agent, error) {
		return game.FromActor(seat, follower{}), nil
	})
	scenario, err := builtin.Scenario("duopoly", "agents.1.plugin=follower", "replications=2", "ticks=5000")
	if err != nil {
		log.Fatal(err)
	}
	results, err := study.Simulate(context.Background(), scenario, study.Options{Launcher: builtin.Launcher(mine), Out: dir})
	if err != nil {
		log.Fatal(err)
	}
	for _, score := range results.Scores {
		if score.Agent == 1 && score.Replication == 1 {
			fmt.Printf("%s: distance %.2f\n", score.Variant, score.Distance)
		}
	}
	// Output:
	// stickiness=0.2: distance 0.53
	// stickiness=0.5: distance 0.42
	// stickiness=0.8: distance 0.58
}

// Any finished folder can be read, here one that release 1.0.0 stored.
func ExampleLoad() {
	results, err := study.Load("../../cmd/oligo/testdata/format-1/run")
	if err != nil {
		log.Fatal(err)
	}
	first := results.Outcomes[0]
	fmt.Printf("%s, replication %d: %s after %d ticks\n", first.Variant, first.Replication, first.Outcome, first.Ticks)

	price, err := results.Statistic(first.Variant, "mean.price")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("mean price %.2f\n", price)

	for window, err := range results.Windows() {
		if err != nil {
			log.Fatal(err)
		}
		if window.FirstTick > 200 {
			break
		}
		fmt.Printf("from tick %d: %.2f\n", window.FirstTick, window.Metrics["price"])
	}
	// Output:
	// uncoupled/discount=0.8, replication 1: unsettled after 517 ticks
	// mean price 46.67
	// from tick 0: 46.24
	// from tick 100: 47.47
}
