package main

import (
	"net"

	"golang.org/x/sys/unix"
)

const canCountAcked = true

// bytesAcked counts what the other end has received, and is zero for a closed socket.
func bytesAcked(socket *net.TCPConn) (count int64) {
	if raw, err := socket.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) {
			if info, err := unix.GetsockoptTCPInfo(int(fd), unix.IPPROTO_TCP, unix.TCP_INFO); err == nil {
				count = int64(info.Bytes_acked)
			}
		})
	}
	return count
}
