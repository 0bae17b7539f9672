package host

import (
	"fmt"
	"os/exec"
	"syscall"
	"unsafe"

	"golang.org/x/sys/windows"
)

// startFamily starts cmd in a job, which holds whatever it starts in turn, and
// which Windows ends when the host does. kill ends it sooner.
func startFamily(cmd *exec.Cmd, _ string) (kill func(), err error) {
	job, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return nil, fmt.Errorf("creating a job: %w", err)
	}
	kill = func() {
		if cmd.Process != nil {
			_ = cmd.Process.Kill() // it may be dead already
		}
		_ = windows.CloseHandle(job)
	}
	if err := startInJob(cmd, job); err != nil {
		kill()
		cmd.Process = nil // tells the caller that there is nothing to wait for
		return nil, err
	}
	return kill, nil
}

func startInJob(cmd *exec.Cmd, job windows.Handle) error {
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	if _, err := windows.SetInformationJobObject(job, windows.JobObjectExtendedLimitInformation,
		uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits))); err != nil {
		return fmt.Errorf("setting up a job: %w", err)
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NEW_PROCESS_GROUP} // out of Ctrl-C's reach
	if err := cmd.Start(); err != nil {
		return err
	}
	var joined error
	if err := cmd.Process.WithHandle(func(process uintptr) {
		joined = windows.AssignProcessToJobObject(job, windows.Handle(process))
	}); err != nil {
		return err
	}
	return joined
}

func writable(string) bool { return true }
