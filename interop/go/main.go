// Command go-peer puts the Go multiplexers behind the bench service, the bench scenarios and the
// remote control of the interop tests. See ../README.md.
package main

import (
	"errors"
	"flag"
	"fmt"
	"net"
	"os"
	"strings"
	"time"
)

const usage = "usage: go-peer (bench serve | bench run | remote | keys) [flags]; add --help for the flags"

// benchStreamLimit leaves room for the idle scenario.
const benchStreamLimit = 32768

// options holds every flag. A zero tuning value keeps the library's default.
type options struct {
	listen, connect   string
	protocol, library string
	secretFile, realm string
	websocket         bool

	window, maxFrame, buffer, maxStreams int
	keepAlive, keepAliveTimeout          time.Duration

	scenario string
	seconds  float64
	warmup   float64
	json     bool
}

func main() {
	if err := dispatch(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "go-peer:", err)
		os.Exit(1)
	}
}

func dispatch(args []string) error {
	words := 0
	for words < len(args) && !strings.HasPrefix(args[words], "-") {
		words++
	}
	flags := args[words:]
	switch strings.Join(args[:words], " ") {
	case "bench serve":
		return benchServe(parse(flags, benchStreamLimit))
	case "bench run":
		return benchRun(parse(flags, benchStreamLimit), flags)
	case "remote":
		return remote(parse(flags, 0))
	case "keys":
		return printKeys(parse(flags, 0))
	default:
		return errors.New(usage)
	}
}

func parse(args []string, streamLimit int) options {
	var o options
	f := flag.NewFlagSet("go-peer", flag.ExitOnError)
	f.StringVar(&o.listen, "listen", "", "HOST:PORT to listen on; port 0 picks a free one")
	f.StringVar(&o.connect, "connect", "", "HOST:PORT to dial")
	f.StringVar(&o.protocol, "protocol", "yamux", "yamux, smux1, smux2, or tcp for a connection per stream")
	f.StringVar(&o.library, "library", "hashicorp", "the yamux library: hashicorp or libp2p")
	f.StringVar(&o.secretFile, "secret-file", "", "encrypt with mutual TLS 1.3, keyed by the password in this file")
	f.StringVar(&o.realm, "realm", "", "salts the password")
	f.BoolVar(&o.websocket, "websocket", false, "run over a WebSocket at the path / (remote)")
	f.IntVar(&o.window, "window", 0, "receive window of a stream, in bytes")
	f.IntVar(&o.maxFrame, "max-frame", 0, "largest frame sent, in bytes (libp2p and smux)")
	f.IntVar(&o.buffer, "buffer", 0, "read the connection through a buffer of this many bytes")
	f.IntVar(&o.maxStreams, "max-streams", streamLimit, "limit on inbound streams (libp2p)")
	f.DurationVar(&o.keepAlive, "keep-alive", 0, "interval between keep-alive probes")
	f.DurationVar(&o.keepAliveTimeout, "keep-alive-timeout", 0, "how long the other end may be silent")
	f.StringVar(&o.scenario, "scenario", "", "the scenario to run; all but sessions if empty")
	f.Float64Var(&o.seconds, "seconds", 4, "how long to measure")
	f.Float64Var(&o.warmup, "warmup", 0, "seconds before measuring (default: half of --seconds)")
	f.BoolVar(&o.json, "json", false, "print a line of JSON for each scenario")
	_ = f.Parse(args) // ExitOnError leaves nothing to handle.
	return o
}

const listeningPrefix = "listening on "

func listen(address string) (net.Listener, error) {
	// An empty address would mean every interface.
	if address == "" {
		return nil, errors.New("--listen HOST:PORT is required")
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, err
	}
	fmt.Println(listeningPrefix + listener.Addr().String())
	return listener, nil
}
