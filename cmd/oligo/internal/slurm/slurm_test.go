//go:build unix

package slurm

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestAShellReadsBackEachWord(t *testing.T) {
	words := []string{"#1.toml", "~", "", "a b", "it's", `"$HOME"`, "*", "a\nb", `\`, "{a,b}", "!", "Zoë", "a;b", "plain-1.0"}
	output, err := exec.Command("sh", "-c", `printf '%s|' `+join(words...)).Output()
	must(t, err)
	if want := strings.Join(words, "|") + "|"; string(output) != want {
		t.Errorf("got %q, want %q", output, want)
	}
}

func TestCheck(t *testing.T) {
	const installed = "/home/me/go/bin/oligo"
	for _, c := range []struct{ program, option, want string }{
		{installed, "--time=30", ""},
		{installed, "--account=a", ""},
		{installed, "--arr=1-3", "oligo sets this option"},
		{installed, "-a1", "oligo sets this option"},
		{installed, "--quiet", "leave this option out"},
		{"/tmp/go-build3174/b001/exe/oligo", "--time=30", "go install"},
		{"/home/me/.cache/go-build/5e/" + strings.Repeat("5e", 32) + "-d/oligo", "--time=30", "go install"},
	} {
		err := Job{Program: c.program, Options: []string{c.option}}.Check(true)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s %s: got %v, want %q", c.program, c.option, err, c.want)
		}
	}
}

// Several clusters need an accounting database, so scripts stand in for Slurm here.
func TestJobsOnAnotherClusterAreQueuedOnce(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	t.Setenv("PATH", dir+":"+os.Getenv("PATH"))
	for name, body := range map[string]string{
		"oligo":  "mkdir -p out/shards",
		"sbatch": `echo "$*" >> calls; echo "7$(grep -c . calls);west"`,
		"squeue": `case "$*" in *--clusters=west*) printf 'CLUSTER: west\n71\n72\n5\n' ;; esac`,
	} {
		must(t, os.WriteFile(name, []byte("#!/bin/sh\n"+body+"\n"), 0o755))
	}
	job := Job{Program: filepath.Join(dir, "oligo"), Out: "out", Shards: 7, Unfinished: []int{1, 2, 3, 7}, Options: []string{"--clusters=east,west"}}
	must(t, job.Submit(t.Context(), io.Discard, io.Discard))
	err := job.Submit(t.Context(), io.Discard, io.Discard)
	if err == nil || !strings.Contains(err.Error(), "scancel --clusters=west 71 72`") {
		t.Errorf("the second submission gave %v", err)
	}
	calls, err := os.ReadFile("calls")
	must(t, err)
	lines := strings.Split(strings.TrimSpace(string(calls)), "\n")
	if len(lines) != 2 || !strings.Contains(lines[0], "--array=1-3,7 ") || !strings.Contains(lines[1], "--clusters=west --dependency=afterany:71 ") {
		t.Errorf("sbatch was called with\n%s", calls)
	}
}
