package dev.plait.config;

/** The wire format. None has a handshake, so both ends must be set to the same one. */
public enum Protocol {
  /** yamux, as spoken by HashiCorp's and libp2p's libraries. The default, and the most capable. */
  YAMUX,
  /** smux version 1: no per-stream flow control, so one unread stream can hold up the others. */
  SMUX1,
  /** smux version 2: per-stream windows, but no reset, ping or go-away. */
  SMUX2
}
