package main

import (
	"net"
	"sync"
)

// A dialer keeps the sockets of one bench scenario. As an opener it is the plain TCP baseline,
// with a connection for each stream.
type dialer struct {
	endpoint      *endpoint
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
	return d.endpoint.start(socket)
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
