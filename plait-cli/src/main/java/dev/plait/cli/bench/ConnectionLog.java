package dev.plait.cli.bench;

import dev.plait.cli.common.Commands;
import dev.plait.cli.common.HostPort;
import dev.plait.error.ConnectionLostException;
import dev.plait.error.SessionClosedException;
import io.netty.channel.unix.Errors;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.SocketException;
import org.jspecify.annotations.Nullable;

/** Gives each connection that fails one line. Thread-safe. */
final class ConnectionLog {
  private final PrintWriter err;

  ConnectionLog(PrintWriter err) {
    this.err = err;
  }

  /** Reports why a connection ended, unless that was in good order or the client just hung up. */
  void ended(@Nullable SocketAddress client, Throwable cause) {
    if (cause.getClass() != SessionClosedException.class && !isHangUp(cause)) {
      String from = client instanceof InetSocketAddress ip ? " from " + HostPort.of(ip) : "";
      Commands.report(err, "the connection" + from + " failed: " + Commands.describe(cause));
    }
  }

  void cannotAccept(Throwable cause) {
    Commands.report(err, "cannot accept a connection: " + Commands.describe(cause));
  }

  /** Every client ends every scenario this way, often in mid-upload and so with a TCP reset. */
  private static boolean isHangUp(Throwable failure) {
    Throwable cause = failure.getCause();
    return failure instanceof ConnectionLostException
        && (cause == null
            || cause instanceof SocketException
            || cause instanceof Errors.NativeIoException
            || (cause.getClass() == IOException.class && cause.getCause() == null));
  }
}
