package dev.plait.net;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.error.SessionClosedException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;

/** A server socket whose connections are a session's inbound streams. */
final class SessionServerSocket extends ServerSocket {
  private final Listener listener;

  SessionServerSocket(Session session) {
    this(new Listener(session));
  }

  private SessionServerSocket(Listener listener) {
    super(listener);
    this.listener = listener;
  }

  @Override
  public Socket accept() throws IOException {
    if (isClosed()) {
      throw new SocketException("Socket is closed");
    }
    if (!isBound()) {
      throw new SocketException("Socket is not bound yet");
    }
    try {
      return StreamSocket.over(listener.nextStream());
    } catch (SessionClosedException e) {
      // Or a loop that accepts until the socket is closed would spin for ever.
      close();
      throw BaseSocketImpl.causedBy(new SocketException("Socket closed: " + e.getMessage()), e);
    }
  }

  private static final class Listener extends BaseSocketImpl {
    private final Session session;

    /** Accepts share it, so that close can wait until they have all left the session. */
    private final ReadWriteLock accepting = new ReentrantReadWriteLock();

    private volatile boolean closed;

    Listener(Session session) {
      this.session = session;
    }

    @Override
    protected void listen(int backlog) {
      completeLocalAddress(session.localAddress());
    }

    @Override
    protected InetAddress getInetAddress() {
      return localHost();
    }

    Stream nextStream() throws IOException {
      Lock shared = accepting.readLock();
      shared.lock();
      try {
        if (closed) {
          throw socketClosed();
        }
        return session.accept(Duration.ofMillis(intOption(SO_TIMEOUT)));
      } catch (SocketTimeoutException e) {
        throw closed ? socketClosed() : e;
      } finally {
        shared.unlock();
      }
    }

    /** A deadline in the past is what ends a blocked accept and leaves the session open. */
    @Override
    protected void close() {
      closed = true;
      session.setAcceptDeadline(Instant.EPOCH);
      Lock exclusive = accepting.writeLock();
      exclusive.lock();
      try {
        session.setAcceptDeadline(null);
      } finally {
        exclusive.unlock();
      }
    }
  }
}
