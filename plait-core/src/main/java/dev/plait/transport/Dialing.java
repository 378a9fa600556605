package dev.plait.transport;

import dev.plait.threads.Clock;
import dev.plait.threads.Threads;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.SocketTimeoutException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.net.UnknownHostException;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** Connects to a TCP or Unix domain address within a time limit. */
public final class Dialing {
  private Dialing() {}

  public static SocketChannel dial(SocketAddress address, Duration timeout, Threads threads)
      throws IOException {
    return address instanceof UnixDomainSocketAddress path
        ? dialUnix(path, timeout, threads)
        : dialTcp(resolved(address), timeout);
  }

  private static SocketChannel dialTcp(SocketAddress address, Duration timeout) throws IOException {
    SocketChannel channel = SocketChannel.open();
    try {
      long millis = timeout.isZero() ? 0 : Math.max(1, timeout.toMillis());
      channel.socket().connect(address, (int) Math.min(millis, Integer.MAX_VALUE));
      return channel;
    } catch (IOException | RuntimeException | Error e) {
      Transports.closeAfter(e, channel);
      throw e;
    }
  }

  private static SocketAddress resolved(SocketAddress address) throws UnknownHostException {
    if (!(address instanceof InetSocketAddress inet) || !inet.isUnresolved()) {
      return address;
    }
    InetSocketAddress found = new InetSocketAddress(inet.getHostString(), inet.getPort());
    if (found.isUnresolved()) {
      throw new UnknownHostException("no address was found for " + inet.getHostString());
    }
    return found;
  }

  /**
   * Only a blocking connect waits for room in a Unix listener's backlog, and Java gives that no
   * timeout. So it runs on a thread of its own, and closing the channel ends it.
   */
  private static SocketChannel dialUnix(
      UnixDomainSocketAddress address, Duration timeout, Threads threads) throws IOException {
    SocketChannel channel = SocketChannel.open(StandardProtocolFamily.UNIX);
    try {
      FutureTask<Boolean> connect = new FutureTask<>(() -> channel.connect(address));
      threads.start("plait-connect", connect);
      await(connect, address, timeout);
      return channel;
    } catch (IOException | RuntimeException | Error e) {
      Transports.closeAfter(e, channel);
      throw e;
    }
  }

  private static void await(FutureTask<Boolean> connect, SocketAddress address, Duration timeout)
      throws IOException {
    try {
      connect.get(Clock.span(timeout), TimeUnit.NANOSECONDS);
    } catch (TimeoutException e) {
      throw new SocketTimeoutException(
          ("connecting to " + address + " timed out after " + timeout.toMillis() + " ms")
              + " (openTimeout); the server is not accepting connections");
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("connecting to " + address + " was interrupted");
    } catch (ExecutionException e) {
      throw e.getCause() instanceof IOException failure ? failure : new IOException(e.getCause());
    }
  }
}
