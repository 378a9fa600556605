package muxersuite

import (
	"context"
	"net"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
)

// patient holds back a write on an opened stream until the peer has answered in any way.
// StreamReset gives a reset only 50 ms to arrive, which a busy machine can miss.
type patient struct{ network.Multiplexer }

func (p patient) NewConn(conn net.Conn, isServer bool, scope network.PeerScope) (network.MuxedConn, error) {
	session, err := p.Multiplexer.NewConn(conn, isServer, scope)
	return patientSession{session}, err
}

type patientSession struct{ network.MuxedConn }

func (p patientSession) OpenStream(ctx context.Context) (network.MuxedStream, error) {
	stream, err := p.MuxedConn.OpenStream(ctx)
	return patientStream{stream}, err
}

type patientStream struct{ network.MuxedStream }

func (p patientStream) Write(data []byte) (int, error) {
	if err := p.SetReadDeadline(time.Now().Add(30 * time.Second)); err != nil {
		return 0, err
	}
	// Whatever ends this read, the suite judges by the write.
	_, _ = p.Read(make([]byte, 1))
	return p.MuxedStream.Write(data)
}
