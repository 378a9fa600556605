package dev.plait.net;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.error.SessionClosedException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantLock;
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
      return StreamSocket.over(listener.nextStream(), listener.options.inherited());
    } catch (SessionClosedException e) {
      // Or a loop that accepts until the socket is closed would spin for ever.
      close();
      throw Failures.causedBy(new SocketException("Socket closed: " + e.getMessage()), e);
    } catch (InterruptedIOException e) {
      if (listener.isClosed()) {
        // Waits for the deadline to be lifted, since the caller may accept anew at once.
        close();
        throw Failures.socketClosed();
      }
      if (Failures.closesSocket(e)) {
        close();
        throw Failures.closedByInterrupt(e);
      }
      throw e;
    }
  }

  /** Waits for blocked accepts outside the superclass's monitor. */
  @Override
  public void close() throws IOException {
    super.close();
    listener.release();
  }

  private static final class Listener extends BaseSocketImpl {
    private final Session session;

    /** Accepts share it, so that close can wait until they have all left the session. */
    private final ReadWriteLock accepting = new ReentrantReadWriteLock();

    private final Lock releasing = new ReentrantLock();

    Listener(Session session) {
      super(OptionValues.ofServerSocket());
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
        checkOpen();
        return session.accept(Duration.ofMillis(timeoutMillis()));
      } finally {
        shared.unlock();
      }
    }

    /** A deadline in the past is what ends a blocked accept and leaves the session open. */
    void release() {
      close();
      Lock exclusive = accepting.writeLock();
      releasing.lock();
      try {
        // With no accept of its own to end, it must not fail those of its successor.
        if (!exclusive.tryLock()) {
          session.setAcceptDeadline(Instant.EPOCH);
          exclusive.lock();
          session.setAcceptDeadline(null);
        }
        exclusive.unlock();
      } finally {
        releasing.unlock();
      }
    }
  }
}
