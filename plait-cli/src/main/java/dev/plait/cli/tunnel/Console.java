package dev.plait.cli.tunnel;

import dev.plait.cli.common.Commands;
import dev.plait.cli.common.HostPort;
import java.io.PrintWriter;
import java.net.InetSocketAddress;
import java.util.concurrent.TimeUnit;

/** What a tunnel tells its operator. Thread-safe. */
final class Console {
  private static final int LINES_PER_PERIOD = 30;
  private static final long PERIOD_NANOS = TimeUnit.SECONDS.toNanos(10);

  private final PrintWriter out;
  private final PrintWriter err;
  private long periodStart = System.nanoTime();
  private long lines;

  Console(PrintWriter out, PrintWriter err) {
    this.out = out;
    this.err = err;
  }

  void listening(InetSocketAddress address) {
    Commands.announce(out, address);
  }

  void listening(HostPort address, String remark) {
    out.println(Commands.LISTENING + address + " (" + remark + ")");
    out.flush();
  }

  /** Prints something that happens too seldom to need a limit. */
  void notice(String message) {
    Commands.report(err, message);
  }

  /** Prints something that a peer can cause at will, and so only up to a rate. */
  synchronized void report(String message) {
    if (System.nanoTime() - periodStart >= PERIOD_NANOS) {
      if (lines > LINES_PER_PERIOD) {
        notice((lines - LINES_PER_PERIOD) + " messages were left out");
      }
      periodStart = System.nanoTime();
      lines = 0;
    }
    if (++lines <= LINES_PER_PERIOD) {
      notice(message);
    } else if (lines == LINES_PER_PERIOD + 1) {
      notice("too many messages; leaving some out for up to 10 s");
    }
  }
}
