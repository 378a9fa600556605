package muxersuite

import (
	"errors"
	"io"
	"net"
	"sync"

	"github.com/libp2p/go-libp2p/core/network"
)

// relayed puts a relay between each server and the connection that the suite gives it.
type relayed struct {
	muxer   network.Multiplexer
	address string
	// The relay pairs connections in the order in which it accepts them.
	pairing sync.Mutex
}

func (r *relayed) NewConn(conn net.Conn, isServer bool, scope network.PeerScope) (network.MuxedConn, error) {
	if !isServer {
		return r.muxer.NewConn(conn, isServer, scope)
	}
	front, back, err := r.dialPair()
	if err != nil {
		return nil, err
	}
	go carry(front, conn)
	go carry(conn, front)
	return r.muxer.NewConn(detour{Conn: back, original: conn}, isServer, scope)
}

// dialPair returns the relay's connections for the client and for the server.
func (r *relayed) dialPair() (front, back net.Conn, err error) {
	r.pairing.Lock()
	defer r.pairing.Unlock()
	if front, err = r.dial(); err != nil {
		return nil, nil, err
	}
	if back, err = r.dial(); err != nil {
		return nil, nil, errors.Join(err, front.Close())
	}
	return front, back, nil
}

// dial waits for the byte by which the relay says that it has accepted.
func (r *relayed) dial() (net.Conn, error) {
	conn, err := net.Dial("tcp", r.address)
	if err != nil {
		return nil, err
	}
	if _, err := io.ReadFull(conn, make([]byte, 1)); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return conn, nil
}

// carry drops errors, since the sessions at the ends report a lost connection.
func carry(to, from net.Conn) {
	_, _ = io.Copy(to, from)
	_ = to.Close()
}

// detour also closes the suite's own connection, which WriteAfterClose checks.
type detour struct {
	net.Conn
	original net.Conn
}

func (d detour) Close() error {
	_ = d.original.Close()
	return d.Conn.Close()
}
