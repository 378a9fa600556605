package dev.plait.driver.pump;

import static java.nio.channels.SelectionKey.OP_READ;

import dev.plait.driver.waiting.Monitor;
import dev.plait.polling.Polling;
import dev.plait.transport.SocketBuffers;
import dev.plait.transport.Transport;
import java.nio.channels.SelectableChannel;
import java.nio.channels.spi.SelectorProvider;
import java.util.Objects;

/**
 * Gives one thread at a time the use of a socket. That is the I/O thread, or another that borrows
 * the socket for a short cut. A borrower never sleeps while it has it, so it cannot keep the I/O
 * thread waiting. Guarded by the session's lock.
 */
final class SharedSocket {
  /** A caller that keeps writing small pieces without waiting is better served by gathering. */
  private static final int MAX_SMALL_WRITES = 3;

  private static final int SMALL_WRITE = 16 * 1024;

  /** This much output is worth a system call whoever makes it. */
  private static final int FULL_WRITE = 64 * 1024;

  enum User {
    NOBODY,
    IO_THREAD,
    BORROWER,
    HANDSHAKE
  }

  final SocketIo io;
  final OwnSelector ownSelector;

  /** Only borrowers poll. An I/O thread has other sessions to serve. */
  final Polling polling;

  User user = User.NOBODY;

  /** Whether the I/O thread found the socket ready but borrowed. It then goes before any other. */
  boolean turnedAway;

  private final Monitor monitor;

  /** Another library's channel may close if its user is interrupted, though it never blocks. */
  private final boolean lendable;

  private boolean secured;
  private int smallWrites;

  SharedSocket(Monitor monitor, Transport transport) {
    this.monitor = monitor;
    SelectableChannel channel = Objects.requireNonNull(transport.selectable());
    lendable = channel.provider().equals(SelectorProvider.provider());
    io = new SocketIo(monitor, transport);
    ownSelector = new OwnSelector(monitor, channel);
    polling = new Polling(monitor.engine.config().busyPoll());
  }

  /** From now on it carries frames, and may be borrowed. */
  void secured() {
    secured = true;
  }

  boolean isLendable() {
    return lendable && secured && !monitor.isOver() && SocketBuffers.arePlentiful();
  }

  /** Reads once, and returns whether anything arrived. Only the socket's user may. */
  boolean receive() {
    boolean arrived = io.receive();
    if (arrived) {
      smallWrites = 0;
      polling.inputArrived();
    }
    return arrived;
  }

  /** Whether there is output that waits neither for the socket nor for a wave of callers. */
  boolean shouldSend() {
    return (io.canSend() || io.holdsOutput()) && gatheringUntil() == 0;
  }

  /** Returns until when output should wait for a wave of callers, or 0. */
  long gatheringUntil() {
    return hasFullWrite() ? 0 : monitor.waiters.gatheringUntil();
  }

  private boolean hasFullWrite() {
    return monitor.engine.bytesUnsent() >= FULL_WRITE;
  }

  /** Borrows the socket for one write, unless the caller has made too many small ones. */
  int borrowToSendOwn() {
    int count = smallWrites < MAX_SMALL_WRITES || hasFullWrite() ? borrowToSend() : 0;
    if (count > 0) {
      smallWrites = count < SMALL_WRITE ? smallWrites + 1 : 0;
    }
    return count;
  }

  /** Borrows the socket for one write, if it is free and there is output. Returns the count. */
  int borrowToSend() {
    if (!shouldSend() || !borrow()) {
      return 0;
    }
    try {
      int count = io.send();
      monitor.dispatch();
      return count;
    } catch (RuntimeException e) {
      monitor.crash(e);
      return 0;
    } finally {
      user = User.NOBODY;
    }
  }

  /** Borrows the socket for one read, if it is free. Returns whether anything arrived. */
  boolean borrowToReceive() {
    if (!borrow()) {
      return false;
    }
    try {
      boolean arrived = receive();
      monitor.dispatch();
      return arrived;
    } catch (RuntimeException e) {
      monitor.crash(e);
      return false;
    } finally {
      user = User.NOBODY;
    }
  }

  boolean isFree() {
    return user == User.NOBODY && !turnedAway;
  }

  private boolean borrow() {
    boolean lent = isFree() && isLendable();
    user = lent ? User.BORROWER : user;
    return lent;
  }

  /** Whether input is all that the socket is waiting for. */
  boolean awaitsOnlyInput() {
    return io.interest() == OP_READ;
  }
}
