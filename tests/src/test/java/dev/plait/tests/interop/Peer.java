package dev.plait.tests.interop;

import dev.plait.config.Protocol;
import java.util.List;

/** The libraries behind the programs in interop/. */
public enum Peer {
  HASHICORP(Protocol.YAMUX, "go-peer", "--library", "hashicorp"),
  LIBP2P(Protocol.YAMUX, "go-peer", "--library", "libp2p"),
  RUST(Protocol.YAMUX, "rust-peer"),
  JS(Protocol.YAMUX, "js-peer"),
  SMUX1(Protocol.SMUX1, "go-peer", "--protocol", "smux1"),
  SMUX2(Protocol.SMUX2, "go-peer", "--protocol", "smux2"),
  OLD_SMUX1(Protocol.SMUX1, "go-peer-old-smux", "--protocol", "smux1"),
  OLD_SMUX2(Protocol.SMUX2, "go-peer-old-smux", "--protocol", "smux2");

  final String program;

  @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
  final List<String> flags;

  private final Protocol protocol;

  Peer(Protocol protocol, String program, String... flags) {
    this.protocol = protocol;
    this.program = program;
    this.flags = List.of(flags);
  }

  /** Returns the dialect that it speaks. */
  public Protocol protocol() {
    return protocol;
  }
}
