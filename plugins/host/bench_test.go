//go:build unix

package host_test

import (
	"fmt"
	"syscall"
	"testing"

	"github.com/oligo-sim/oligo/framework/cohort"
	"github.com/oligo-sim/oligo/framework/game"
)

// cpu is the processor time, in nanoseconds, of this process and its ended children.
func cpu(b *testing.B) (total float64) {
	for _, who := range []int{syscall.RUSAGE_SELF, syscall.RUSAGE_CHILDREN} {
		var usage syscall.Rusage
		if err := syscall.Getrusage(who, &usage); err != nil {
			b.Fatal(err)
		}
		total += float64(usage.Utime.Nano() + usage.Stime.Nano())
	}
	return total
}

// measure reports the processor time of host and plugin together, launch included.
func measure(b *testing.B, builtin string, items int, prepare func(cohort.Plugin) (call func() error, err error)) {
	b.ReportAllocs()
	before := cpu(b)
	plugin, _ := launch(b, cohort.Source{Builtin: builtin})
	call, err := prepare(plugin)
	for err == nil && b.Loop() {
		err = call()
	}
	if err != nil {
		b.Fatal(err)
	}
	plugin.Close()
	b.ReportMetric((cpu(b)-before)/float64(b.N*items), "cpu-ns/item")
}

// BenchmarkDecide is a call for a cohort of agents that each saw one tick, or a long stretch.
func BenchmarkDecide(b *testing.B) {
	for _, c := range []struct{ agents, ticks int }{{1, 1}, {100, 1000}, {500, 1}} {
		b.Run(fmt.Sprintf("agents=%d/ticks=%d", c.agents, c.ticks), func(b *testing.B) {
			who := make([]int, c.agents)
			seen := make([]game.Observation, c.agents)
			out := make([]game.Decision, c.agents)
			for i := range who {
				who[i], seen[i] = i, game.Observation{Tick: 1, State: []float64{48}, Action: []float64{20}, Cost: -380,
					Seen: game.Moments{Count: int64(c.ticks), Mean: []float64{1, 47, 20, 48}, Comoment: make([]float64, 16)}}
			}
			measure(b, "steady", c.agents, func(plugin cohort.Plugin) (func() error, error) {
				agents, err := plugin.Agents(seat, nil, make([]uint64, c.agents))
				return func() error { return agents.Decide(who, seen, out) }, err
			})
		})
	}
}

func BenchmarkSample(b *testing.B) {
	const rows = 10_000
	values := make([]float64, 3*rows)
	ticks := make([]float64, 5*rows)
	measure(b, "cournot", rows, func(plugin cohort.Plugin) (func() error, error) {
		market, err := plugin.Market(duopoly)
		return func() error { return market.Sample(values, ticks) }, err
	})
}

func BenchmarkLaunch(b *testing.B) {
	before := cpu(b)
	for b.Loop() {
		plugin, _ := launch(b, cohort.Source{Builtin: "steady"})
		plugin.Close()
	}
	b.ReportMetric((cpu(b)-before)/float64(b.N), "cpu-ns/item")
}
