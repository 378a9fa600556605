package main

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/coder/websocket"
)

const webSocketTimeout = 10 * time.Second

// A webSocket is the library's NetConn, which writes a message for each Write. Only reading is
// done here, since NetConn hides the code of a Close frame behind io.EOF.
type webSocket struct {
	net.Conn
	ws      *websocket.Conn
	message io.Reader
	largest atomic.Int64
	ended   chan error // holds the error that ended reading
}

func newWebSocket(ws *websocket.Conn) *webSocket {
	conn := websocket.NetConn(context.Background(), ws, websocket.MessageBinary)
	// NetConn lifts the limit. Plait's messages must fit the library's default.
	ws.SetReadLimit(32768)
	return &webSocket{Conn: conn, ws: ws, ended: make(chan error, 1)}
}

func dialWebSocket(address string) (net.Conn, error) {
	ws, _, err := websocket.Dial(context.Background(), "ws://"+address, nil)
	if err != nil {
		return nil, err
	}
	return newWebSocket(ws), nil
}

// acceptWebSocket serves HTTP until one request has been upgraded.
func acceptWebSocket(address string) (net.Conn, error) {
	listener, err := listen(address)
	if err != nil {
		return nil, err
	}
	defer listener.Close()
	upgraded := make(chan *websocket.Conn)
	go http.Serve(listener, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if ws, err := websocket.Accept(w, r, nil); err == nil {
			upgraded <- ws
		}
	}))
	return newWebSocket(<-upgraded), nil
}

func (c *webSocket) Read(p []byte) (n int, err error) {
	for n == 0 && err == nil && len(p) > 0 {
		if c.message == nil {
			_, c.message, err = c.ws.Reader(context.Background())
		} else if n, err = c.message.Read(p); err == io.EOF {
			c.message, err = nil, nil
		}
	}
	if err != nil {
		select {
		case c.ended <- err:
		default:
		}
	}
	if websocket.CloseStatus(err) == websocket.StatusNormalClosure {
		err = io.EOF
	}
	return n, err
}

// Write is never called by two goroutines at once.
func (c *webSocket) Write(p []byte) (int, error) {
	c.largest.Store(max(c.largest.Load(), int64(len(p))))
	return c.Conn.Write(p)
}

// Close always sends a Close frame. NetConn's own first cancels its reads and writes, which can
// drop the connection.
func (c *webSocket) Close() error { return c.ws.Close(websocket.StatusNormalClosure, "") }

func (c *webSocket) obey(command string, number int) (int, error) {
	ctx, cancel := context.WithTimeout(context.Background(), webSocketTimeout)
	defer cancel()
	switch command {
	case "ws-ping":
		return 0, c.ws.Ping(ctx)
	case "ws-close":
		// It fails unless the peer answers with the same code.
		return number, c.ws.Close(websocket.StatusCode(number), "told to")
	case "ws-largest":
		return int(c.largest.Load()), nil
	}
	select {
	case err := <-c.ended:
		var closed websocket.CloseError
		if errors.As(err, &closed) {
			return int(closed.Code), nil
		}
		return 0, err
	case <-ctx.Done():
		return 0, ctx.Err()
	}
}
