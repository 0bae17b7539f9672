//go:build unix

package host_test

import (
	"fmt"
	"slices"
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
func measure(b *testing.B, channel, builtin string, prepare func(cohort.Plugin) (call func() error)) {
	b.ReportAllocs()
	before := cpu(b)
	plugin, _ := launchOn(b, channel, cohort.Source{Builtin: builtin})
	call := prepare(plugin)
	for b.Loop() {
		if err := call(); err != nil {
			b.Fatal(err)
		}
	}
	plugin.Close()
	b.ReportMetric((cpu(b)-before)/float64(b.N), "cpu-ns/op")
}

// measureTick measures a tick of two seats, on each channel and for several cohorts.
func measureTick(b *testing.B, builtin string) {
	lastTick := game.Moments{Count: 1, Mean: []float64{1, 47, 20, 48}}
	for _, channel := range channels {
		for _, n := range []int{1, 32, 512} {
			b.Run(fmt.Sprintf("%s/cohort=%d", channelName(channel), n), func(b *testing.B) {
				measure(b, channel, builtin, func(plugin cohort.Plugin) func() error {
					calls := []*cohort.Call{newCall(b, plugin, nil, n), newCall(b, plugin, nil, n)}
					for _, call := range calls {
						call.Seen = slices.Repeat([]game.Observation{{Tick: 1, State: []float64{48}, Seen: lastTick}}, n)
					}
					return func() error {
						_, err := plugin.(cohort.Asker).Ask(calls)
						return err
					}
				})
			})
		}
	}
}

func BenchmarkAct(b *testing.B) { measureTick(b, "wanderer") }

func BenchmarkDecide(b *testing.B) { measureTick(b, "steady") }

func BenchmarkSample(b *testing.B) {
	const rows = 10_000
	values := make([]float64, 3*rows)
	ticks := make([]float64, 5*rows)
	measure(b, "", "cournot", func(plugin cohort.Plugin) func() error {
		market, err := plugin.Market(duopoly)
		if err != nil {
			b.Fatal(err)
		}
		return func() error { return market.Sample(values, ticks) }
	})
}

func BenchmarkLaunch(b *testing.B) {
	before := cpu(b)
	for b.Loop() {
		plugin, _ := launch(b, cohort.Source{Builtin: "steady"})
		plugin.Close()
	}
	b.ReportMetric((cpu(b)-before)/float64(b.N), "cpu-ns/op")
}
