package stats_test

import (
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/oligo-sim/oligo/framework/internal/report"
	"github.com/oligo-sim/oligo/framework/internal/store"
)

// duopoly has the size of the paper's: three variants of 200 runs, each of 130 updates and 7e8 ticks.
func duopoly(b *testing.B) string {
	folder := newStored()
	for variant := range 3 {
		runs := make([]replication, 200)
		for i := range runs {
			runs[i].ticks = 7e8
			for k := range 131 {
				tick, noise := 2000*math.Pow(1.1, float64(k)), math.Sin(float64(i*131+k+variant))
				runs[i].prices = append(runs[i].prices, 50+noise)
				for m := range runs[i].updates {
					runs[i].updates[m] = append(runs[i].updates[m], update{int64(tick), float64(m+1) + noise/tick, float64(10*m+10) + noise/tick})
				}
			}
		}
		folder.add(fmt.Sprint(variant), runs...)
	}
	return write(b, b.TempDir(), folder.files(b))
}

func BenchmarkSummarise(b *testing.B) {
	dir := duopoly(b)
	for b.Loop() {
		_, err := summarise(dir)
		must(b, err)
	}
}

func BenchmarkReport(b *testing.B) {
	dir := duopoly(b)
	s, err := summarise(dir)
	must(b, err)
	for b.Loop() {
		must(b, report.Write(dir, s))
	}
}

// Even a number kept for each replication would add 144 kB.
func TestMemoryDoesNotGrowWithTheReplications(t *testing.T) {
	if testing.Short() {
		t.Skip("this takes thousands of replications")
	}
	allocated := func(replications int) int64 {
		runs := slices.Repeat([]replication{{ticks: 100}}, replications)
		dir := write(t, t.TempDir(), newStored().add("a", runs...).add("b", runs...).files(t))
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		s, err := summarise(dir)
		runtime.ReadMemStats(&after)
		must(t, err)
		statistics(t, s.Variants[1], map[string]float64{"pairs": float64(replications)})
		return int64(after.TotalAlloc - before.TotalAlloc)
	}
	if few, many := allocated(1000), allocated(10000); many-few > 100_000 {
		t.Errorf("1,000 replications take %d bytes, and 10,000 take %d", few, many)
	}
}

// BenchmarkAudit has the size of the pricing paper's baseline: 1,000 runs of two seats with 225 states.
func BenchmarkAudit(b *testing.B) {
	var strategies, cycles, responses []string
	for r := 1; r <= 1000; r++ {
		cycles = append(cycles, fmt.Sprintf("a,%d,1,1,1,1", r))
		for seat := 1; seat <= 2; seat++ {
			for state := range 225 {
				strategies = append(strategies, fmt.Sprintf("a,%d,%d,%d,1.4664687420", r, seat, state))
			}
			for step := range 26 {
				responses = append(responses, fmt.Sprintf("a,%d,%d,%d,1.4664687420,1.5052162500", r, seat, step))
			}
		}
	}
	folder := newStored().add("a", slices.Repeat([]replication{{ticks: 2e6}}, 1000)...)
	folder.table(store.Strategies, "agent,state_1,action_1", strategies...)
	folder.table(store.Cycles, "step,state_1,action_1,action_2", cycles...)
	folder.table(store.Responses, "deviator,step,action_1,action_2", responses...)
	dir := write(b, b.TempDir(), folder.files(b))
	for b.Loop() {
		_, err := summarise(dir)
		must(b, err)
	}
}

// BenchmarkSweep reads and writes the statistics of 2,000 small variants.
func BenchmarkSweep(b *testing.B) {
	folder := newStored()
	for variant := range 2000 {
		folder.add(fmt.Sprint(variant), priced(1, 2)...)
	}
	dir := write(b, b.TempDir(), folder.files(b))
	for b.Loop() {
		s, err := summarise(dir)
		must(b, err)
		must(b, s.WriteJSON(io.Discard, nil))
		must(b, s.WriteComparisons(io.Discard))
	}
}
