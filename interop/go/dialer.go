package main

import (
	"fmt"
	"net"
	"sync"
)

// A dialer keeps the connections of one bench scenario. As an opener it is the plain TCP baseline,
// with a connection for each stream.
type dialer struct {
	endpoint      *endpoint
	sessions      []session
	mutex         sync.Mutex
	sockets       map[*net.TCPConn]struct{} // nil once closed
	ackedByClosed int64
}

func newDialer(e *endpoint) *dialer {
	return &dialer{endpoint: e, sockets: map[*net.TCPConn]struct{}{}}
}

func (d *dialer) opener() (opener, error) {
	if d.endpoint.multiplex == nil {
		return d, nil
	}
	socket, err := d.dial()
	if err != nil {
		return nil, err
	}
	s, err := d.endpoint.start(socket)
	if err == nil {
		d.sessions = append(d.sessions, s)
	}
	return s, err
}

// openers makes a scenario's connections. Each of a crowd must answer a call before the next is
// made, so that none still waits in the server's backlog while the others are measured.
func (d *dialer) openers(sc scenario) ([]opener, error) {
	if sc.connections == 0 {
		o, err := d.opener()
		return []opener{o}, err
	}
	var c echoClient
	openers := make([]opener, sc.connections)
	for i := range openers {
		var err error
		if openers[i], err = d.opener(); err == nil {
			err = c.callOnce(openers[i])
		}
		if err != nil {
			return nil, fmt.Errorf("connection %d of %d: %w", i+1, sc.connections, err)
		}
	}
	return openers, nil
}

func (d *dialer) dial() (*net.TCPConn, error) {
	conn, err := net.Dial("tcp", d.endpoint.connect)
	if err != nil {
		return nil, err
	}
	socket := conn.(*net.TCPConn)
	// No TIME_WAIT to use up the ports, and no backlog left to spill into the next scenario.
	_ = socket.SetLinger(0)
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.sockets == nil {
		socket.Close()
		return nil, net.ErrClosed
	}
	d.sockets[socket] = struct{}{}
	return socket, nil
}

func (d *dialer) open() (stream, error) {
	socket, err := d.dial()
	if err != nil {
		return nil, err
	}
	conn, err := d.endpoint.secure(socket)
	return &tcpStream{conn, socket, d}, err
}

// acked counts the bytes that the server has received on all sockets, past and present.
func (d *dialer) acked() int64 {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	total := d.ackedByClosed
	for socket := range d.sockets {
		total += bytesAcked(socket)
	}
	return total
}

func (d *dialer) Close() error {
	// All at once, since each would wait its turn among the workers of the others.
	var closing sync.WaitGroup
	for _, s := range d.sessions {
		closing.Go(func() { s.Close() })
	}
	closing.Wait()
	d.mutex.Lock()
	defer d.mutex.Unlock()
	for socket := range d.sockets {
		socket.Close()
	}
	d.sockets = nil
	return nil
}

type tcpStream struct {
	net.Conn
	socket *net.TCPConn
	dialer *dialer
}

func (s *tcpStream) Close() error {
	s.dialer.mutex.Lock()
	delete(s.dialer.sockets, s.socket)
	s.dialer.ackedByClosed += bytesAcked(s.socket)
	s.dialer.mutex.Unlock()
	return s.Conn.Close()
}
