module plait/interop/go

go 1.26.0

require (
	github.com/coder/websocket v1.8.15
	github.com/hashicorp/yamux v0.1.2
	github.com/libp2p/go-yamux/v5 v5.1.0
	github.com/xtaci/smux v1.5.58
	golang.org/x/sys v0.51.0
	golang.org/x/text v0.45.0
)

require github.com/libp2p/go-buffer-pool v0.0.2 // indirect
