package mailbox

import (
	"os"

	"golang.org/x/sys/unix"
)

// Create makes the shared file, and opens it.
func Create(path string) (*Pair, error) {
	// Written out, since a hole in a file on a full disk would crash whoever touched it.
	if err := os.WriteFile(path, make([]byte, fileSize), 0o600); err != nil {
		return nil, err
	}
	return Open(path)
}

// Open maps the shared file.
func Open(path string) (*Pair, error) {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // the mapping outlives it
	if _, err := file.ReadAt(make([]byte, 1), fileSize-1); err != nil {
		return nil, err
	}
	memory, err := unix.Mmap(int(file.Fd()), 0, fileSize, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	if err != nil {
		return nil, os.NewSyscallError("mmap", err)
	}
	return &Pair{memory}, nil
}

// Close gives up the memory. Neither end may be used after it.
func (p *Pair) Close() error { return unix.Munmap(p.memory) }

// yield offers the core to other processes. It returns too soon for Go's scheduler to need telling.
func yield() { unix.RawSyscallNoError(unix.SYS_SCHED_YIELD, 0, 0, 0) }
