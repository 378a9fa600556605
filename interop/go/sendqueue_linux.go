package main

import (
	"net"

	"golang.org/x/sys/unix"
)

// sendQueueLength is zero for a socket that has been closed.
func sendQueueLength(socket *net.TCPConn) int64 {
	raw, err := socket.SyscallConn()
	if err != nil {
		return 0
	}
	var length int
	_ = raw.Control(func(fd uintptr) { length, _ = unix.IoctlGetInt(int(fd), unix.SIOCOUTQ) })
	return int64(length)
}
