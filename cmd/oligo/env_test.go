package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
)

// stepGames takes the number of steps. Its actions are drawn beforehand, as a learner's work is not Oligo's.
const stepGames = `
import sys, numpy, oligo.envs
env = oligo.envs.make_vector("pricing", seat=1, num_envs=256)
actions = numpy.random.default_rng(1).integers(15, size=(1000, 256))
env.reset(seed=1)
for step in range(int(sys.argv[1])):
    env.step(actions[step % 1000])
env.close()
`

// BenchmarkEnvironment times a game's step in a vector environment of 256 pricing
// games against q-learning, in the CPU time of Python and Oligo together, start-up
// included. The python3 on the PATH needs Gymnasium.
func BenchmarkEnvironment(b *testing.B) {
	const games, steps = 256, 100_000
	if err := exec.Command("python3", "-c", "import gymnasium, grpc").Run(); err != nil {
		b.Skipf("this needs a python3 with Gymnasium: %v", err)
	}
	sdk, err := filepath.Abs("../../plugins/python")
	if err != nil {
		b.Fatal(err)
	}
	yardstick := buildYardstick(b)
	var ours, loop timing
	for b.Loop() {
		cmd := exec.Command("python3", "-B", "-c", stepGames, strconv.Itoa(steps))
		cmd.Env = append(os.Environ(), "PYTHONPATH="+sdk, "OLIGO_BINARY=oligo")
		if output, err := cmd.CombinedOutput(); err != nil {
			b.Fatalf("%v\n%s", err, output)
		}
		ours.nanoseconds += cpuTime(cmd)
		ours.ticks += games * steps
		loop.addLoop(b, yardstick, "pricing 20")
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(ours.perTick(), "ns/step")
	b.ReportMetric(loop.perTick(), "loop-ns/tick")
	b.ReportMetric(ours.perTick()/loop.perTick(), "×slower")
}
