package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"math"
	"net"
	"os"
	"strconv"
	"strings"
	"time"
)

// remote makes one connection and obeys the commands on standard input, answering each on a line.
func remote(o options) error {
	s, socket, err := connectOnce(o)
	if err != nil {
		return err
	}
	defer s.Close()
	c := controller{s, socket, map[int]*labelledStream{}}
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		if count, err := c.obey(lines.Text()); err != nil {
			fmt.Println("error", strings.ReplaceAll(err.Error(), "\n", " "))
		} else {
			fmt.Println("ok", count)
		}
	}
	return nil
}

func connectOnce(o options) (session, net.Conn, error) {
	e, err := newEndpoint(o, o.connect != "")
	if err != nil {
		return nil, nil, err
	}
	var socket net.Conn
	switch {
	case o.websocket && e.role == client:
		socket, err = dialWebSocket(o.connect)
	case o.websocket:
		socket, err = acceptWebSocket(o.listen)
	case e.role == client:
		socket, err = net.Dial("tcp", o.connect)
	default:
		socket, err = acceptOnce(o.listen)
	}
	if err != nil {
		return nil, nil, err
	}
	s, err := e.start(socket)
	return s, socket, err
}

func acceptOnce(address string) (net.Conn, error) {
	listener, err := listen(address)
	if err != nil {
		return nil, err
	}
	defer listener.Close()
	return listener.Accept()
}

type labelledStream struct {
	stream
	sent, received *pattern
}

type controller struct {
	session session
	socket  net.Conn
	streams map[int]*labelledStream
}

func (c controller) obey(line string) (int, error) {
	command, rest, _ := strings.Cut(line, " ")
	var numbers [2]int
	for i, word := range strings.Fields(rest) {
		n, err := strconv.Atoi(word)
		if err != nil || n < 0 || i >= len(numbers) {
			return 0, fmt.Errorf("bad argument %q", word)
		}
		numbers[i] = n
	}
	switch command {
	case "open":
		return 0, c.add(numbers[0], c.session.open)
	case "accept":
		return 0, c.add(numbers[0], c.session.accept)
	case "serve":
		go serveSession(c.session)
		return 0, nil
	case "echo":
		return inParallel(numbers[0], func(label uint32) error { return echoPattern(c.session, label, numbers[1]) })
	case "burst":
		return inParallel(numbers[0], func(uint32) error { return sendOneWay(c.session, numbers[1]) })
	case "ping":
		if pinger, ok := c.session.(interface{ Ping() (time.Duration, error) }); ok {
			roundTrip, err := pinger.Ping()
			return int(roundTrip.Microseconds()), err
		}
		return 0, errUnsupported
	case "go-away":
		if leaver, ok := c.session.(interface{ GoAway() error }); ok {
			return 0, leaver.GoAway()
		}
		return 0, errUnsupported
	case "close-session":
		return 0, c.session.Close()
	case "ws-ping", "ws-close", "ws-close-code", "ws-largest":
		if ws, ok := c.socket.(*webSocket); ok {
			return ws.obey(command, numbers[0])
		}
		return 0, errUnsupported
	}
	s, ok := c.streams[numbers[0]]
	if !ok {
		return 0, fmt.Errorf("unknown command or stream in %q", line)
	}
	return s.obey(command, numbers[1])
}

func (c controller) add(label int, get func() (stream, error)) error {
	s, err := get()
	if err == nil {
		c.streams[label] = &labelledStream{s, newPattern(uint32(label)), newPattern(uint32(label))}
	}
	return err
}

func (s *labelledStream) obey(command string, number int) (int, error) {
	switch command {
	case "write":
		return number, s.sent.write(s, number)
	case "write-once":
		var whole bytes.Buffer
		_ = s.sent.write(&whole, number) // A buffer takes everything.
		return s.Write(whole.Bytes())
	case "read":
		return s.received.check(s, number)
	case "read-to-end":
		return s.received.check(s, math.MaxInt)
	case "close-write":
		if closer, ok := s.stream.(interface{ CloseWrite() error }); ok {
			return 0, closer.CloseWrite()
		}
		return 0, errUnsupported
	case "close":
		return 0, s.Close()
	case "reset":
		if resetter, ok := s.stream.(interface{ ResetWithError(uint32) error }); ok {
			return 0, resetter.ResetWithError(uint32(number))
		}
		return 0, errUnsupported
	}
	return 0, fmt.Errorf("unknown command %q", command)
}

// inParallel runs task count times at once, each time with a label of its own.
func inParallel(count int, task func(label uint32) error) (int, error) {
	outcomes := make(chan error, count)
	for label := range count {
		go func() { outcomes <- task(uint32(label)) }()
	}
	for range count {
		if err := <-outcomes; err != nil {
			return 0, err
		}
	}
	return count, nil
}

// sendOneWay writes size bytes of label 0 to a new stream and closes it, waiting for no reply.
func sendOneWay(o opener, size int) error {
	s, err := o.open()
	if err != nil {
		return err
	}
	return errors.Join(newPattern(0).write(s, size), s.Close())
}

func echoPattern(o opener, label uint32, size int) error {
	s, err := o.open()
	if err != nil {
		return err
	}
	defer s.Close()
	if _, err := s.Write([]byte{echoRequest}); err != nil {
		return err
	}
	written := make(chan error, 1)
	go func() { written <- newPattern(label).write(s, size) }()
	count, err := newPattern(label).check(s, size)
	if err != nil || count < size {
		return errors.Join(fmt.Errorf("echo %d ended after %d of %d bytes", label, count, size), err)
	}
	return <-written
}
