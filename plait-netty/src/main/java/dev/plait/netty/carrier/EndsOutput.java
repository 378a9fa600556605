package dev.plait.netty.carrier;

/** A handler below a session that has its own way to say that no more bytes follow. */
public interface EndsOutput {
  /**
   * Called once, after the session's last write, instead of a half-close of the socket.
   *
   * @return false if the peer is not told yet, so that no hang-up will answer
   */
  boolean endOutput();
}
