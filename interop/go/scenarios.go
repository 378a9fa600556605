package main

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"runtime"
	"time"
)

const (
	messageSize = 64
	idleStreams = 20_000
)

// A scenario says how many workers of each kind run side by side. With none it is idle.
type scenario struct {
	name                         string
	uploaders, callers, churners int
	uploadSize                   int64
	writeSize                    int
	connections                  int // if set, this many, with all the workers on each
}

var scenarios = []scenario{
	{name: "bulk1", uploaders: 1, uploadSize: 1 << 30, writeSize: blockSize},
	{name: "bulk64", uploaders: 64, uploadSize: 16 << 20, writeSize: blockSize},
	{name: "msg4k", uploaders: 100, uploadSize: 100 * 4096, writeSize: 4096},
	{name: "rpc1", callers: 1},
	{name: "rpc100", callers: 100},
	{name: "churn", churners: 32},
	{name: "mixed", callers: 1, uploaders: 4, uploadSize: 1 << 30, writeSize: blockSize},
	{name: "idle"},
	{name: "sessions", callers: 1, connections: 1000},
}

// isChosen leaves a crowd of connections out unless it is named, as `plait bench run` has none.
func (sc scenario) isChosen(o options) bool {
	// An idle TCP connection lives in the kernel, where the heap does not show it.
	if o.protocol == "tcp" && sc.name == "idle" {
		return false
	}
	return o.scenario == sc.name || o.scenario == "" && sc.connections == 0
}

func upload(o opener, sc scenario, m *meter) error {
	s, err := o.open()
	if err != nil {
		return err
	}
	defer s.Close()
	if _, err := s.Write(binary.BigEndian.AppendUint64([]byte{uploadRequest}, uint64(sc.uploadSize))); err != nil {
		return err
	}
	for left := sc.uploadSize; left > 0; left -= int64(sc.writeSize) {
		if _, err := s.Write(zeros[:sc.writeSize]); err != nil {
			return err
		}
		m.bytes.Add(int64(sc.writeSize))
	}
	var receipt [1]byte
	if _, err := io.ReadFull(s, receipt[:]); err != nil {
		return err
	}
	if receipt[0] != uploadReceipt {
		return fmt.Errorf("an upload was answered with byte %d", receipt[0])
	}
	return nil
}

// An echoClient sends numbered messages and checks what comes back.
type echoClient struct {
	request [1 + messageSize]byte
	reply   [messageSize]byte
	count   uint64
}

// open starts an echo stream and makes its first call, in one write.
func (c *echoClient) open(o opener) (stream, error) {
	s, err := o.open()
	if err != nil {
		return nil, err
	}
	c.request[0] = echoRequest
	return s, c.exchange(s, c.request[:])
}

func (c *echoClient) call(s stream) error { return c.exchange(s, c.request[1:]) }

func (c *echoClient) exchange(s stream, request []byte) error {
	c.count++
	binary.BigEndian.PutUint64(c.request[1:], c.count)
	if _, err := s.Write(request); err != nil {
		return err
	}
	if _, err := io.ReadFull(s, c.reply[:]); err != nil {
		return err
	}
	if !bytes.Equal(c.reply[:], c.request[1:]) {
		return errors.New("an echo differs from what was sent")
	}
	return nil
}

func callRepeatedly(o opener, m *meter) error {
	var c echoClient
	s, err := c.open(o)
	for err == nil {
		start := time.Now()
		if err = c.call(s); err == nil {
			m.record(time.Since(start))
		}
	}
	return err
}

// callOnce makes one call on a stream of its own.
func (c *echoClient) callOnce(o opener) error {
	s, err := c.open(o)
	if err == nil {
		s.Close()
	}
	return err
}

func churn(o opener, m *meter) error {
	var c echoClient
	for {
		if err := c.callOnce(o); err != nil {
			return err
		}
		m.operations.Add(1)
	}
}

// measureIdle returns the heap that this end keeps for each open stream.
func measureIdle(o opener) (float64, error) {
	var c echoClient
	streams := make([]stream, idleStreams)
	before := liveHeap()
	for i := range streams {
		var err error
		if streams[i], err = c.open(o); err != nil {
			return 0, err
		}
	}
	after := liveHeap()
	runtime.KeepAlive(streams)
	return (after - before) / idleStreams, nil
}

func liveHeap() float64 {
	// The second collection empties the sync.Pools.
	runtime.GC()
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}
