//go:build unix

package host

import (
	"os/exec"
	"syscall"

	"golang.org/x/sys/unix"
)

// guardScript waits for the end of its input, which comes when the host dies in
// any way at all, and then clears up. A watcher inside the plugin could not do so
// for one that is stopped, or stuck before its main.
const guardScript = `trap '' HUP INT TERM; read -r _; rm -rf -- "$1" || rm -rf -- "$1"; kill -KILL 0`

// startFamily starts cmd in a process group of its own, which holds whatever it
// starts in turn and which Ctrl-C does not reach. kill ends them all.
func startFamily(cmd *exec.Cmd, folder string) (kill func(), err error) {
	// The guard leads the group, and so keeps its number from being reused.
	guard := exec.Command("/bin/sh", "-c", guardScript, "oligo-guard", folder)
	guard.Dir = "/"
	guard.Env = []string{"PATH=/usr/bin:/bin"}
	guard.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if _, err := guard.StdinPipe(); err != nil { // held open by guard, until its Wait
		return nil, err
	}
	group := 0 // without a shell there is no guard, and a plugin exits when its session breaks
	if guard.Start() == nil {
		group = guard.Process.Pid
	}
	kill = func() {
		if cmd.Process != nil {
			_ = cmd.Process.Kill() // it may have left the group, or be dead already
		}
		if group != 0 {
			_ = syscall.Kill(-group, syscall.SIGKILL)
			_ = guard.Wait() // reports the signal
		}
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: group}
	if err := cmd.Start(); err != nil {
		kill()
		return nil, err
	}
	return kill, nil
}

func writable(dir string) bool { return unix.Access(dir, unix.W_OK|unix.X_OK) == nil }
