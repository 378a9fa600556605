package main

import (
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"os"
	"sync"
)

// The first byte of a stream, and the answer to an upload.
const (
	echoRequest     = 'e'
	uploadRequest   = 's'
	downloadRequest = 'g'
	uploadReceipt   = 'k'
)

const blockSize = 64 << 10

var (
	zeros  [blockSize]byte
	blocks = sync.Pool{New: func() any { return new([blockSize]byte) }}
)

func benchServe(o options) error {
	e, err := newEndpoint(o, server)
	if err != nil {
		return err
	}
	listener, err := listen(o.listen)
	if err != nil {
		return err
	}
	for {
		socket, err := listener.Accept()
		if err != nil {
			return err
		}
		go func() {
			if err := serveSocket(e, socket); err != nil {
				fmt.Fprintln(os.Stderr, "go-peer:", err)
			}
		}()
	}
}

func serveSocket(e *endpoint, socket net.Conn) error {
	defer socket.Close()
	if e.multiplex == nil {
		conn, err := e.secure(socket)
		if err == nil {
			serveStream(conn)
		}
		return err
	}
	s, err := e.start(socket)
	if err == nil {
		serveSession(s)
	}
	return err
}

func serveSession(s session) {
	defer s.Close()
	for {
		accepted, err := s.accept()
		if err != nil {
			return
		}
		go serveStream(accepted)
	}
}

// serveStream reports no errors: clients hang up in mid-upload at the end of every scenario.
func serveStream(s stream) {
	defer s.Close()
	// Small, because thousands of idle echo streams each hold one.
	small := make([]byte, 128)
	n, err := io.ReadAtLeast(s, small, 1)
	if err != nil {
		return
	}
	if small[0] == echoRequest {
		echo(s, small, small[1:n])
		return
	}
	const headerSize = 9
	if n < headerSize {
		if _, err := io.ReadFull(s, small[n:headerSize]); err != nil {
			return
		}
		n = headerSize
	}
	size := int64(binary.BigEndian.Uint64(small[1:]))
	switch small[0] {
	case uploadRequest:
		if discard(s, size-int64(n-headerSize)) == nil {
			_, _ = s.Write([]byte{uploadReceipt})
		}
	case downloadRequest:
		for ; size > 0 && err == nil; size -= blockSize {
			_, err = s.Write(zeros[:min(size, blockSize)])
		}
	}
}

func echo(s stream, buffer, pending []byte) {
	var readErr error
	for {
		if len(pending) > 0 {
			if _, err := s.Write(pending); err != nil {
				return
			}
		}
		if readErr != nil {
			return
		}
		if len(pending) == len(buffer) && len(buffer) < blockSize {
			buffer = make([]byte, blockSize)
		}
		var n int
		n, readErr = s.Read(buffer)
		pending = buffer[:n]
	}
}

func discard(s stream, size int64) error {
	block := blocks.Get().(*[blockSize]byte)
	defer blocks.Put(block)
	for size > 0 {
		n, err := s.Read(block[:min(size, blockSize)])
		size -= int64(n)
		if err != nil && size > 0 {
			return err
		}
	}
	return nil
}
