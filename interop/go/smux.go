package main

import (
	"net"

	"github.com/xtaci/smux"
)

type smuxSession struct{ *smux.Session }

func newSmuxSession(conn net.Conn, r role, o options) (session, error) {
	config := smux.DefaultConfig()
	if o.protocol == "smux2" {
		config.Version = 2
	}
	override(&config.MaxStreamBuffer, o.window)
	// The connection's bucket has to hold a few full windows for them to be of use.
	config.MaxReceiveBuffer = max(config.MaxReceiveBuffer, 4*o.window)
	override(&config.MaxFrameSize, o.maxFrame)
	override(&config.KeepAliveInterval, o.keepAlive)
	override(&config.KeepAliveTimeout, o.keepAliveTimeout)
	start := smux.Server
	if r == client {
		start = smux.Client
	}
	s, err := start(conn, config)
	return smuxSession{s}, err
}

func (s smuxSession) open() (stream, error) { return s.OpenStream() }

func (s smuxSession) accept() (stream, error) { return s.AcceptStream() }
