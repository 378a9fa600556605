//go:build !linux

package main

import "net"

// sendQueueLength is unknown here, so short runs on slow links read a little high or low.
func sendQueueLength(*net.TCPConn) int64 { return 0 }
