package wire

import (
	"io"
	"net"
	"os"
	"syscall"
	"unsafe"
)

// quicken gives a connection whose reads and writes are raw system calls. The
// socket never blocks, so the scheduler need not hear of them. If it does, it
// wakes its monitor thread for each message, which costs more than the message.
func quicken(conn net.Conn) net.Conn {
	socket, ok := conn.(*net.UnixConn)
	if !ok {
		return conn
	}
	raw, err := socket.SyscallConn()
	if err != nil {
		return conn
	}
	return rawSocket{conn, raw}
}

type rawSocket struct {
	net.Conn
	raw syscall.RawConn
}

func (s rawSocket) Read(p []byte) (int, error) {
	n, err := transfer(s.raw.Read, syscall.SYS_READ, p)
	if n == 0 && err == nil && len(p) > 0 {
		return 0, io.EOF
	}
	return n, err
}

func (s rawSocket) Write(p []byte) (written int, err error) {
	for n := 0; written < len(p) && err == nil; written += n {
		n, err = transfer(s.raw.Write, syscall.SYS_WRITE, p[written:])
	}
	return written, err
}

// transfer makes one read or write, as soon as the socket is ready for it.
func transfer(whenReady func(func(fd uintptr) bool) error, call uintptr, p []byte) (int, error) {
	var n uintptr
	var errno syscall.Errno
	if err := whenReady(func(fd uintptr) bool {
		for errno = syscall.EINTR; errno == syscall.EINTR; {
			n, _, errno = syscall.RawSyscall(call, fd, uintptr(unsafe.Pointer(unsafe.SliceData(p))), uintptr(len(p)))
		}
		return errno != syscall.EAGAIN
	}); err != nil {
		return 0, err
	}
	if errno != 0 {
		return 0, os.NewSyscallError("socket", errno)
	}
	return int(n), nil
}
