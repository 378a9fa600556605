package dev.plait.net;

import dev.plait.Session;
import dev.plait.Stream;
import java.io.IOException;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Objects;
import javax.net.ServerSocketFactory;
import javax.net.SocketFactory;

/**
 * Runs code that was written for {@code java.net} over a session. No method here blocks. What they
 * return is thread-safe, blocks and throws as its superclass says, and never binds or connects a
 * real socket or looks up a name. A {@link java.net.SocketException} has Plait's own exception as
 * its cause.
 *
 * <p>They take the options that a real socket takes on this JDK and system, and refuse the same
 * values. Only {@code SO_TIMEOUT} and {@code SO_LINGER} act; a linger of 0 makes {@code close}
 * reset the stream. The others are remembered, without a kernel's rounding, and change nothing.
 *
 * <p>These sockets differ from TCP's in a few more ways:
 *
 * <ul>
 *   <li>Writes to a peer that has closed succeed, and are discarded, until that peer's {@linkplain
 *       dev.plait.config.Config.Builder#linger linger} is over.
 *   <li>The peer's reset drops unread bytes, unless their end had arrived too, and every read
 *       fails. smux has no reset, so there it reads as the end.
 *   <li>{@code connect} does not wait for the peer, so the peer's refusal fails a later call. A
 *       {@code connect} that fails closes the socket, on Java 17 too.
 *   <li>An address given to {@code connect} or {@code bind} is only reported back: every socket
 *       leads to the session's peer. Other addresses are the session's, or loopback with port 0 if
 *       it does not run over TCP.
 *   <li>An interrupt ends a platform thread's blocked call with an {@link
 *       java.io.InterruptedIOException}. On a virtual thread it closes the socket, as with TCP.
 *   <li>Closing a server socket leaves streams that were not accepted in the session's backlog.
 *   <li>There is no urgent data, and the garbage collector closes no socket.
 * </ul>
 */
public final class Sockets {
  private Sockets() {}

  /** Returns a connected socket that owns {@code stream}: closing it closes the stream. */
  public static Socket socket(Stream stream) throws IOException {
    return StreamSocket.over(stream, OptionValues.ofSocket());
  }

  /**
   * Returns a factory whose sockets each open a stream when they connect. Without a timeout of its
   * own, {@code connect} waits for at most the config's open timeout.
   */
  public static SocketFactory socketFactory(Session session) {
    return new StreamSocketFactory(session::open, session.config().openTimeout());
  }

  /**
   * Returns a bound server socket that accepts the peer's streams. While it is open, nothing else
   * should accept from the session or set its accept deadline.
   *
   * <p>Closing it leaves the session and the accepted sockets open, and further streams wait in the
   * session's backlog. It closes by itself when {@code accept} finds that the session has ended.
   */
  public static ServerSocket serverSocket(Session session) throws IOException {
    return serverSocketFactory(session).createServerSocket(0);
  }

  /**
   * Returns a factory of server sockets like {@link #serverSocket}, for a library that makes and
   * binds its own. Use one of them at a time.
   */
  public static ServerSocketFactory serverSocketFactory(Session session) {
    return new SessionServerSocketFactory(Objects.requireNonNull(session, "session"));
  }
}
