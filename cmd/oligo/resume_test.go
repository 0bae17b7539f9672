//go:build unix

package main

import (
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"
)

// startUntil starts oligo, and returns once a file matches the pattern or the program has ended.
func (w workspace) startUntil(pattern string, args ...string) (*exec.Cmd, <-chan error) {
	w.Helper()
	cmd, ended := w.command(args...), make(chan error, 1)
	w.must(cmd.Start())
	go func() { ended <- cmd.Wait() }()
	for len(ended) == 0 {
		if found, _ := filepath.Glob(w.path(pattern)); len(found) > 0 {
			break
		}
		time.Sleep(200 * time.Microsecond)
	}
	return cmd, ended
}

func TestKilledRunsResumeToTheSameBytes(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	plain, _, _ := strings.Cut(small, "[[variants]]")
	w.write("sweep.toml", plain+"[sweep]\nmarket.slope = { from = 0.1, to = 0.3, count = 36 }")
	long := []string{"run", "sweep.toml", "--set", "updates=25", "--set", "replications=20"}
	w.exits(0, append(long, "--in-process", "--out", "unbroken")...)
	rng, killed := rand.New(rand.NewPCG(1, 2)), 0
	// Each pattern marks a stage: opening, simulating, joining and reporting.
	for _, pattern := range []string{
		"manifest.json*", "unfinished/2-*", "unfinished/9-*", "unfinished/17-*", "unfinished/30-*", "policies.csv*", "outcomes.csv", "summary.json*",
	} {
		cmd, ended := w.startUntil("broken/"+pattern, append(long, "--out", "broken")...)
		time.Sleep(time.Duration(rng.IntN(3000)) * time.Microsecond)
		_ = cmd.Process.Kill() // it may have ended already
		if <-ended == nil {
			break
		}
		if killed++; killed == 2 {
			w.says(w.exits(2, "report", "broken"), "unfinished")
		}
	}
	if killed < 4 {
		t.Errorf("only %d runs were killed", killed)
	}
	w.says(w.exits(0, append(long, "--out", "broken")...), "already holds 720 of 720")
	w.sameTables("unbroken", "broken")
}

func TestCtrlCKeepsWhatFinishedAndASecondRunIsRefused(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	endless := []string{"run", "duopoly", "--set", "updates=25", "--set", "replications=1e6", "--out", "out"}
	cmd, ended := w.startUntil("out/unfinished/*.zip", endless...)
	output, err := w.command(endless...).CombinedOutput()
	w.must(cmd.Process.Signal(os.Interrupt))
	if interrupted := <-ended; status(err) != 2 || status(interrupted) != 1 {
		t.Errorf("the second run ended with %v, and the first with %v", err, interrupted)
	}
	w.says(string(output), "another oligo is writing")
	if chunks, _ := filepath.Glob(w.path("out/unfinished/*.zip")); len(chunks) == 0 || strings.Contains(string(w.read("out/manifest.json")), `"complete": true`) {
		t.Errorf("the folder has %d chunks, or is marked complete", len(chunks))
	}
}

func TestRaisingReplicationsRunsOnlyTheNewOnes(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.write("small.toml", small)
	w.exits(0, "run", "small.toml", "--in-process", "--out", "whole")
	w.exits(0, "run", "small.toml", "--out", "raised", "--set", "replications=4")
	w.says(w.exits(0, "run", "small.toml", "--out", "raised"), "already holds 12 of 27")
	w.sameTables("whole", "raised")
	w.says(w.exits(2, "run", "small.toml", "--out", "raised", "--set", "replications=4"), "already holds replication 9")
	w.sameTables("whole", "raised")
}

// Writes to /dev/full fail as they do on a full disk.
func TestFullDiskLosesNothing(t *testing.T) {
	t.Parallel()
	_, err := os.Stat("/dev/full")
	need(t, "/dev/full", err)
	w := newWorkspace(t)
	w.write("small.toml", small)
	run := []string{"run", "small.toml", "--workers", "1", "--in-process", "--out"}
	w.exits(0, append(run, "whole")...)
	w.exits(0, append(run, "out", "--set", "replications=4")...)
	w.must(os.Mkdir(w.path("out/unfinished"), 0o777))
	for _, file := range []string{"unfinished/3-5-8.zip", "manifest.json", "metrics.csv", "outcomes.csv", "summary.json", "report.html"} {
		w.must(os.Symlink("/dev/full", w.path("out", file+".partial")))
		output := w.exits(1, append(run, "out")...)
		w.says(output, file, "no space left")
		if held := regexp.MustCompile(`already holds (\d+) of`).FindStringSubmatch(output); file == "outcomes.csv" && (held == nil || held[1] != "27") {
			t.Errorf("finished replications were lost:\n%s", output)
		}
	}
	w.says(w.exits(0, append(run, "out")...), "already holds 27 of 27")
	w.sameTables("whole", "out")
}

func TestReadOnlyFolderLosesNothing(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.write("small.toml", small)
	w.exits(0, "run", "small.toml", "--in-process", "--out", "whole", "--set", "replications=2")
	w.exits(0, "run", "small.toml", "--in-process", "--out", "out", "--set", "replications=2")
	w.must(os.Chmod(w.path("out"), 0o555))
	defer func() { w.must(os.Chmod(w.path("out"), 0o755)) }()
	for _, out := range []string{"out", "out/new"} {
		cmd := w.command("run", "small.toml", "--in-process", "--out", out)
		if os.Geteuid() == 0 { // root may write anywhere, so run a copy as nobody
			program, err := os.ReadFile(cmd.Path)
			w.must(err)
			w.must(os.WriteFile(w.path("oligo"), program, 0o755))
			w.must(os.Chmod(filepath.Dir(w.dir), 0o755))
			cmd.Path, cmd.SysProcAttr = w.path("oligo"), &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: 65534, Gid: 65534}}
		}
		output, err := cmd.CombinedOutput()
		if w.says(string(output), "permission denied", out); status(err) != 1 {
			t.Errorf("it ended with %v", err)
		}
	}
	w.sameTables("whole", "out")
	w.exits(0, "report", "whole")
}
