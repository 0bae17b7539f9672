//go:build !linux

package wire

import "net"

func quicken(conn net.Conn) net.Conn { return conn }
