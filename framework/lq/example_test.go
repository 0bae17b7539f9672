package lq_test

import (
	"context"
	"fmt"
	"log"

	"github.com/oligo-sim/oligo/framework/lq"
)

// Two players steer x' = x + u₁ + u₂, and each pays x² + 3.2u² a tick.
func ExampleSolve() {
	player := lq.Player{Control: [][]float64{{1}}, StateCost: [][]float64{{1}}, ActionCost: [][]float64{{3.2}}}
	spec, err := lq.Game{Discount: 1, Transition: [][]float64{{1}}, Players: []lq.Player{player, player}}.Spec()
	if err != nil {
		log.Fatal(err)
	}
	solution, err := lq.Solve(context.Background(), &spec, lq.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("equilibria:", len(solution.Equilibria), "complete:", solution.Complete)
	profile := solution.Equilibria[0].Policies
	values, err := lq.Values(&spec, profile)
	if err != nil {
		log.Fatal(err)
	}
	for m, policy := range profile {
		fmt.Printf("player %d: gain %.4f, value %.4f·x²\n", m+1, policy.Gain[0], values[m].Quadratic[0])
	}
	// Output:
	// equilibria: 1 complete: true
	// player 1: gain 0.2500, value 1.6000·x²
	// player 2: gain 0.2500, value 1.6000·x²
}
