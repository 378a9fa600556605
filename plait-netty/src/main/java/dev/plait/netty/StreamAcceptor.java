package dev.plait.netty;

import dev.plait.netty.accept.Rendezvous;

/**
 * Where the inbound streams of any number of sessions meet any number of {@link
 * StreamServerSocketChannel}s, as connections meet the sockets that listen on one port. Give it to
 * each {@link SessionHandler} and to each server channel. Thread-safe.
 *
 * <p>Server channels that are bound at the same time take turns. Streams wait in their session's
 * backlog until the first one is bound, and while none is reading. Once the last has closed they
 * are reset, until another is bound.
 */
public final class StreamAcceptor {
  final Rendezvous rendezvous = new Rendezvous();

  /** Makes an acceptor that has no server channel yet. */
  public StreamAcceptor() {}
}
