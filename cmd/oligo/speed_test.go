package main

import (
	"cmp"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"
)

// BenchmarkCommand times whole commands, output included, in the CPU time of the
// host and its plugins together. It gives each as a ratio to a plain loop that is
// timed in the same run: the program that OLIGO_YARDSTICK names, which is called
// with a number of ticks and a curvature, or else plainLoop.
func BenchmarkCommand(b *testing.B) {
	const exact, curved = "run duopoly --engine exact --set replications=2", "run nonlinear --set replications=1"
	sdk, _ := filepath.Abs("../../plugins/python")
	for _, c := range []struct {
		name, command, vector string
		curvature             float64
	}{
		{"duopoly", "run duopoly", "", 1},
		{"exact-avx512", exact, "avx512", 1}, {"exact-avx2", exact, "avx2", 1}, {"exact-portable", exact, "portable", 1},
		{"nonlinear-avx512", curved, "avx512", 1.1}, {"nonlinear-avx2", curved, "avx2", 1.1}, {"nonlinear-portable", curved, "portable", 1.1},
		{"nonlinear-oracle", curved + " --set agents.*.plugin=oracle --set agents.*.information=full --set ticks=7e8", "", 1.1},
		{"every-tick-rpc", "run every-tick.toml", "", 1}, {"every-tick-in-process", "run every-tick.toml --in-process", "", 1},
		{"every-tick-python", "run every-tick.toml --set agents.*.plugin=./taker.py --set ticks=2000", "", 1},
	} {
		b.Run(c.name, func(b *testing.B) {
			var ours, theirs, ticks, memory float64
			for b.Loop() {
				w := newWorkspace(b)
				w.must(os.CopyFS(w.dir, os.DirFS("../../plugins/examples")))
				w.env = []string{"OLIGO_VECTOR=" + cmp.Or(c.vector, os.Getenv("OLIGO_VECTOR"))}
				cmd := w.command(strings.Fields(c.command + " --out out")...)
				cmd.Env = append(cmd.Env, "PYTHONPATH="+sdk)
				output, peak, err := watchMemory(cmd)
				if status(err) == 2 { // the machine lacks the vector path, or Python its packages
					b.Skipf("%s", output)
				} else if err != nil {
					b.Fatalf("%v\n%s", err, output)
				}
				ours, theirs, memory = ours+cpuTime(cmd), theirs+yardstick(w, c.curvature), max(memory, peak)
				for _, r := range w.table("out", "outcomes.csv") {
					ticks += r.number("ticks")
				}
			}
			runs := float64(b.N)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(ours/runs/1e9, "CPU-s")
			b.ReportMetric(memory, "MB")
			b.ReportMetric(ours/ticks, "ns/tick")
			b.ReportMetric(theirs/runs, "loop-ns/tick")
			if ratio := ours / ticks / (theirs / runs); ratio < 1 {
				b.ReportMetric(1/ratio, "×faster")
			} else {
				b.ReportMetric(ratio, "×slower")
			}
		})
	}
}

// cpuTime is in nanoseconds, and includes the children that the process waited for.
func cpuTime(cmd *exec.Cmd) float64 {
	return float64(cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime())
}

// yardstick is the plain loop's time for a tick, in nanoseconds.
func yardstick(w workspace, curvature float64) float64 {
	const ticks = 50_000_000
	if program := os.Getenv("OLIGO_YARDSTICK"); program != "" {
		cmd := exec.Command(program, strconv.Itoa(ticks), strconv.FormatFloat(curvature, 'g', -1, 64))
		w.must(cmd.Run())
		return cpuTime(cmd) / ticks
	}
	start := time.Now()
	if sums := plainLoop(ticks, curvature); math.Abs(sums[0]/ticks-47) > 5 {
		w.Fatalf("the loop's mean price is %v", sums[0]/ticks)
	}
	return float64(time.Since(start)) / ticks
}

// plainLoop ticks the duopoly under exploring policies, and keeps the sums that the firms' regressions need.
func plainLoop(ticks int, curvature float64) (sums [11]float64) {
	rng, p := rand.New(rand.NewPCG(1, 2)), 48.0
	for range ticks {
		a, b := 0.65*p-7+0.1*rng.NormFloat64(), 0.65*p-15.7+0.1*rng.NormFloat64()
		total := a + b
		if curvature != 1 {
			total = math.Pow(max(total, 0), curvature)
		}
		next := 0.8*p + 0.2*(60-0.3*total) + rng.NormFloat64()
		for i, term := range [...]float64{p, p * p, p * next, a, a * a, a * p, a * next, b, b * b, b * p, b * next} {
			sums[i] += term
		}
		p = next
	}
	return sums
}
