package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// BenchmarkScale gives what ten times the replications cost each command, in CPU time and in memory.
func BenchmarkScale(b *testing.B) {
	const few = 100_000
	type cost struct{ time, memory float64 }
	for b.Loop() {
		costs := map[string][]cost{}
		for _, replications := range []int{few, 10 * few} {
			w := newWorkspace(b)
			run := fmt.Sprintf("run group-2 --set ticks=3000 --set replications=%d", replications)
			for _, command := range []string{run + " --shard 1/2 --out a", run + " --shard 2/2 --out b", "merge a b --out whole", "report whole"} {
				words := strings.Fields(command)
				cmd := w.command(words...)
				output, memory, err := watchMemory(cmd)
				if err != nil {
					b.Fatalf("%v\n%s", err, output)
				}
				costs[words[0]] = append(costs[words[0]], cost{cpuTime(cmd), memory})
			}
		}
		b.ReportMetric(0, "ns/op")
		for name, all := range costs {
			small, large := all[0], all[len(all)-1]
			b.ReportMetric(large.time/small.time, name+"-×time")
			b.ReportMetric(large.memory/small.memory, name+"-×memory")
			b.ReportMetric(large.memory, name+"-MB")
		}
	}
}

// watchMemory runs a command, and gives the most megabytes that it and its children held
// together. A page that they share counts for each. Without Linux's /proc, it gives 0.
func watchMemory(cmd *exec.Cmd) (output string, peak float64, err error) {
	var printed strings.Builder
	cmd.Stdout, cmd.Stderr = &printed, &printed
	if err := cmd.Start(); err != nil {
		return "", 0, err
	}
	done := make(chan error)
	go func() { done <- cmd.Wait() }()
	for look := time.Tick(20 * time.Millisecond); ; {
		select {
		case err := <-done:
			return printed.String(), peak, err
		case <-look:
			peak = max(peak, residentPeaks(fmt.Sprint(cmd.Process.Pid)))
		}
	}
}

// residentPeaks sums the peaks so far of a process and of its living descendants.
func residentPeaks(pid string) (megabytes float64) {
	status, _ := os.ReadFile("/proc/" + pid + "/status") // it may just have ended
	if _, peak, found := strings.Cut(string(status), "VmHWM:"); found {
		_, _ = fmt.Sscan(peak, &megabytes)
		megabytes *= 1024 / 1e6
	}
	lists, _ := filepath.Glob("/proc/" + pid + "/task/*/children")
	for _, list := range lists {
		children, _ := os.ReadFile(list)
		for child := range strings.FieldsSeq(string(children)) {
			megabytes += residentPeaks(child)
		}
	}
	return megabytes
}
