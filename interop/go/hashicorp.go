package main

import (
	"io"
	"net"

	"github.com/hashicorp/yamux"
)

type hashicorpSession struct{ *yamux.Session }

func newHashicorpSession(conn net.Conn, r role, o options) (session, error) {
	config := yamux.DefaultConfig()
	config.LogOutput = io.Discard
	override(&config.MaxStreamWindowSize, uint32(o.window))
	override(&config.KeepAliveInterval, o.keepAlive)
	override(&config.ConnectionWriteTimeout, o.keepAliveTimeout)
	start := yamux.Server
	if r == client {
		start = yamux.Client
	}
	s, err := start(conn, config)
	return hashicorpSession{s}, err
}

func (s hashicorpSession) open() (stream, error) {
	opened, err := s.OpenStream()
	return hashicorpStream{opened}, err
}

func (s hashicorpSession) accept() (stream, error) {
	accepted, err := s.AcceptStream()
	return hashicorpStream{accepted}, err
}

type hashicorpStream struct{ *yamux.Stream }

// CloseWrite is Close, which in this library ends only the writing side.
func (s hashicorpStream) CloseWrite() error { return s.Close() }
