package main

import (
	"bufio"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
)

var errUnsupported = errors.New("this library has no such call")

// A stream is whatever the library hands out; calls that only some have are found by assertion.
type stream = io.ReadWriteCloser

// An opener is all that a bench scenario needs.
type opener interface {
	open() (stream, error)
	Close() error
}

// A session is one multiplexed connection.
type session interface {
	opener
	accept() (stream, error)
}

type role bool

const (
	client role = true
	server role = false
)

// An endpoint turns sockets into sessions, as its options say.
type endpoint struct {
	options
	role      role
	tls       *tls.Config
	multiplex func(net.Conn, role, options) (session, error) // nil for plain TCP
}

func newEndpoint(o options, r role) (*endpoint, error) {
	e := &endpoint{options: o, role: r}
	switch {
	case o.protocol == "yamux" && o.library == "hashicorp":
		e.multiplex = newHashicorpSession
	case o.protocol == "yamux" && o.library == "libp2p":
		e.multiplex = newLibp2pSession
	case o.protocol == "yamux":
		return nil, fmt.Errorf("unknown library %q: use hashicorp or libp2p", o.library)
	case o.protocol == "smux1" || o.protocol == "smux2":
		e.multiplex = newSmuxSession
	case o.protocol != "tcp":
		return nil, fmt.Errorf("unknown protocol %q: use yamux, smux1, smux2 or tcp", o.protocol)
	}
	if o.secretFile == "" {
		return e, nil
	}
	var err error
	e.tls, err = tlsConfig(o, r)
	return e, err
}

// secure runs the TLS handshake if there is a secret. It closes the socket if that fails.
func (e *endpoint) secure(socket net.Conn) (net.Conn, error) {
	if e.tls == nil {
		return socket, nil
	}
	return handshake(socket, e.tls, e.role)
}

func (e *endpoint) start(socket net.Conn) (session, error) {
	if e.multiplex == nil {
		return nil, errors.New("plain TCP has no sessions")
	}
	conn, err := e.secure(socket)
	if err != nil {
		return nil, err
	}
	if e.buffer > 0 {
		conn = bufferedConn{conn, bufio.NewReaderSize(conn, e.buffer)}
	}
	return e.multiplex(conn, e.role, e.options)
}

type bufferedConn struct {
	net.Conn
	reader *bufio.Reader
}

func (c bufferedConn) Read(p []byte) (int, error) { return c.reader.Read(p) }

// override sets a library's setting unless the flag was left at zero.
func override[T comparable](setting *T, value T) {
	var zero T
	if value != zero {
		*setting = value
	}
}
