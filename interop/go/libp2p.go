package main

import (
	"context"
	"io"
	"net"

	"github.com/libp2p/go-yamux/v5"
)

type libp2pSession struct{ *yamux.Session }

func newLibp2pSession(conn net.Conn, r role, o options) (session, error) {
	config := yamux.DefaultConfig()
	config.LogOutput = io.Discard
	override(&config.InitialStreamWindowSize, uint32(o.window))
	config.MaxStreamWindowSize = max(config.MaxStreamWindowSize, uint32(o.window))
	override(&config.MaxMessageSize, uint32(o.maxFrame))
	override(&config.MaxIncomingStreams, uint32(o.maxStreams))
	override(&config.KeepAliveInterval, o.keepAlive)
	override(&config.ConnectionWriteTimeout, o.keepAliveTimeout)
	start := yamux.Server
	if r == client {
		start = yamux.Client
	}
	s, err := start(conn, config, nil)
	return libp2pSession{s}, err
}

func (s libp2pSession) open() (stream, error) { return s.OpenStream(context.Background()) }

func (s libp2pSession) accept() (stream, error) { return s.AcceptStream() }
