//go:build unix

package host_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/oligo-sim/oligo/framework/cohort"
)

// wrapper is a script that leaves a child in the background, and runs the plugin
// as another. It reports both itself and the child, and the socket's folder.
func wrapper(t *testing.T) string {
	return script(t, fmt.Sprintf(`#!/bin/sh
trap '' HUP
sleep 1000 &
echo pid $$ pid $! folder $(ls -ld "$PLUGIN_UNIX_SOCKET_DIR")
'%s'
`, faulty))
}

func pidsIn(log string) (pids []int) {
	for _, m := range regexp.MustCompile(`pid (\d+)`).FindAllStringSubmatch(log, -1) {
		pid, _ := strconv.Atoi(m[1])
		pids = append(pids, pid)
	}
	return pids
}

func expectGone(t *testing.T, log string) {
	t.Helper()
	for _, pid := range pidsIn(log) {
		eventually(t, fmt.Sprint("process ", pid, " is gone"), func() bool {
			stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid)) // a container may have nobody to reap an orphan
			return syscall.Kill(pid, 0) != nil || strings.Contains(string(stat), ") Z ")
		})
	}
	folder := regexp.MustCompile(`folder drwx------.* (/\S+)`).FindStringSubmatch(log)
	if folder == nil {
		t.Fatalf("no private folder was reported:\n%s", log)
	}
	eventually(t, folder[1]+" is gone", func() bool {
		_, err := os.Stat(folder[1])
		return os.IsNotExist(err)
	})
}

func TestNothingOutlivesClose(t *testing.T) {
	t.Parallel()
	plugin, log := launch(t, cohort.Source{Command: []string{wrapper(t)}})
	plugin.Close()
	if got := len(pidsIn(log.at("info"))); got != 2 {
		t.Fatalf("%d processes were reported, want 2", got)
	}
	expectGone(t, log.at("info"))
}

func TestNothingOutlivesTheHost(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		init   string
		signal syscall.Signal
	}{
		"killed with a stopped plugin": {"", syscall.SIGKILL},
		"killed before the handshake":  {"hang", syscall.SIGKILL},
		"interrupted":                  {"", syscall.SIGINT},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			log := &logbook{}
			cmd := exec.CommandContext(t.Context(), os.Args[0], "host", "stop", wrapper(t))
			cmd.Env = append(os.Environ(), "FAULTY_INIT="+c.init)
			cmd.Stdout = log
			cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
			if err := cmd.Start(); err != nil {
				t.Fatal(err)
			}
			eventually(t, "the plugin is stuck", func() bool { return len(pidsIn(log.at("info"))) == 3 })
			// To the whole group, as a terminal or `timeout` sends it.
			if err := syscall.Kill(-cmd.Process.Pid, c.signal); err != nil {
				t.Fatal(err)
			}
			if cmd.Wait() == nil {
				t.Error("the host ended by itself")
			}
			expectGone(t, log.at("info"))
		})
	}
}

func TestAnyFolderForTemporaryFiles(t *testing.T) {
	long := filepath.Join(t.TempDir(), strings.Repeat("long", 40))
	if err := os.Mkdir(long, 0o700); err != nil {
		t.Fatal(err)
	}
	for _, dir := range []string{long, "/no/such/folder", "."} {
		t.Setenv("TMPDIR", dir)
		plugin, _ := launch(t, cohort.Source{Command: []string{faulty}})
		if _, err := decide(plugin, nil, 1); err != nil {
			t.Errorf("with TMPDIR=%s: %v", dir, err)
		}
	}
}
