//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// chunks counts the stored chunks of a folder.
func (w workspace) chunks(dir string) int {
	found, _ := filepath.Glob(w.path(dir, "unfinished", "*.zip"))
	return len(found)
}

// The run would last for hours, so every signal finds it at work.
func TestSignalsKeepWhatFinished(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	plain, _, _ := strings.Cut(small, "[[variants]]")
	w.write("plain.toml", plain)
	endless := []string{"run", "plain.toml", "--set", "replications=1e6", "--workers", "1", "--out", "out"}
	for _, signal := range []os.Signal{os.Kill, os.Interrupt} {
		stored := w.chunks("out")
		cmd := w.command(endless...)
		w.must(cmd.Start())
		t.Cleanup(func() { _ = cmd.Process.Kill() })
		waitFor(t, "another chunk", func() bool { return w.chunks("out") > stored })
		w.must(cmd.Process.Signal(syscall.SIGSTOP))
		w.says(w.exits(2, endless...), "another oligo is writing")
		w.must(cmd.Process.Signal(signal))
		_ = cmd.Process.Signal(syscall.SIGCONT) // after a kill it may be gone
		if err := cmd.Wait(); signal == os.Interrupt && status(err) != 1 {
			t.Errorf("Ctrl-C ended the run with %v", err)
		}
		w.says(w.exits(2, "report", "out"), "unfinished")
	}
	w.says(w.exits(0, "run", "plain.toml", "--out", "out"), "already holds")
	w.exits(0, "run", "plain.toml", "--in-process", "--out", "unbroken")
	w.sameTables("unbroken", "out")
}

func TestOutputThatCannotBeWrittenIsAFailure(t *testing.T) {
	t.Parallel()
	full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
	need(t, "/dev/full", err)
	defer full.Close()
	w := newWorkspace(t)
	for _, command := range []string{
		"run group-2 --in-process --set replications=1 --set updates=2 --out out", "solve group-2", "solve group-2 --json", "list", "submit group-2 --print", "--help",
	} {
		var stderr strings.Builder
		cmd := w.command(strings.Fields(command)...)
		cmd.Stdout, cmd.Stderr = full, &stderr
		if err := cmd.Run(); status(err) != 1 {
			t.Errorf("%s ended with %v", command, err)
		}
		w.says(stderr.String(), "cannot write the output", "no space left")
	}
	w.says(string(w.read("out", "manifest.json")), `"complete": true`)
}

func TestReadOnlyFolderLosesNothing(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	run := []string{"run", "group-2", "--in-process", "--set", "updates=2", "--set"}
	w.exits(0, append(run, "replications=1", "--out", "out")...)
	before := string(w.read("out", "manifest.json"))
	w.must(os.Chmod(w.path("out"), 0o555))
	defer func() { w.must(os.Chmod(w.path("out"), 0o755)) }()
	for _, out := range []string{"out", "out/new"} {
		output, err := w.unprivileged(w.command(append(run, "replications=2", "--out", out)...)).CombinedOutput()
		w.says(string(output), "permission denied", out)
		if status(err) != 1 {
			t.Errorf("it ended with %v", err)
		}
	}
	w.says(string(w.read("out", "manifest.json")), before)
}

// unprivileged runs a copy of the program as nobody if the test is root's, who may write anywhere.
func (w workspace) unprivileged(cmd *exec.Cmd) *exec.Cmd {
	if os.Geteuid() != 0 {
		return cmd
	}
	program, err := os.ReadFile(cmd.Path)
	w.must(err)
	w.must(os.WriteFile(w.path("oligo"), program, 0o755))
	w.must(os.Chmod(filepath.Dir(w.dir), 0o755))
	cmd.Path = w.path("oligo")
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: 65534, Gid: 65534}}
	return cmd
}
