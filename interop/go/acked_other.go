//go:build !linux

package main

import "net"

const canCountAcked = false

func bytesAcked(*net.TCPConn) int64 { return 0 }
