// Package muxersuite runs go-libp2p's muxer suite on its yamux, alone or through a relay.
package muxersuite

import (
	"flag"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/libp2p/go-libp2p/core/network"
	suite "github.com/libp2p/go-libp2p/p2p/muxer/testsuite"
	"github.com/libp2p/go-libp2p/p2p/muxer/yamux"
)

var relayAddress = flag.String("relay", "", "HOST:PORT of a relay to put in every connection")

// Set by the script build, once it has moved the suite's listeners to loopback.
var onLoopback string

func TestSuite(t *testing.T) {
	if onLoopback == "" {
		t.Fatal("as published, the suite listens on every interface; build it with interop/build")
	}
	var muxer network.Multiplexer = yamux.DefaultTransport
	if *relayAddress != "" {
		muxer = &relayed{muxer: muxer, address: *relayAddress}
	}
	for _, function := range slices.Sorted(maps.Keys(suite.Subtests)) {
		_, name, _ := strings.Cut(function, ".Subtest")
		t.Run(name, func(t *testing.T) {
			if name == "StreamReset" {
				suite.Subtests[function](t, patient{muxer})
			} else {
				suite.Subtests[function](t, muxer)
			}
		})
	}
}
