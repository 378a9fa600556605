package dev.plait.cli.demo;

import dev.plait.Session;
import dev.plait.cli.common.HostPort;
import dev.plait.cli.common.ProtocolOption;
import dev.plait.config.Config;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.Locale;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** The {@code demo} command. */
@Command(
    name = "demo",
    description = "Send random bytes on a thousand streams over one connection, and check them.")
public final class DemoCommand implements Callable<Integer> {
  private static final int STREAMS = 1000;

  @Spec CommandSpec spec;
  @Mixin ProtocolOption protocol;

  DemoCommand() {}

  @Override
  public Integer call() throws IOException, InterruptedException {
    Config config = protocol.config().build();
    PrintWriter out = spec.commandLine().getOut();
    try (ServerSocketChannel listener = ServerSocketChannel.open()) {
      listener.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
      InetSocketAddress address = (InetSocketAddress) listener.getLocalAddress();
      try (Session client = Session.client(SocketChannel.open(address), config);
          Session server = Session.server(listener.accept(), config);
          EchoCheck check = new EchoCheck(client, server)) {
        out.printf(
            "A client made one TCP connection to a server at %s. They speak %s.%n",
            HostPort.of(address), protocol.name());
        check.open(STREAMS);
        out.printf(
            Locale.ROOT, "It holds %,d streams open on that connection.%n", client.streamCount());
        long start = System.nanoTime();
        long bytes = check.echoRandomBytes();
        out.printf(
            Locale.ROOT,
            "All at once they sent %.1f MB of random bytes and got them back, in %.2f s.%n",
            bytes / 1e6,
            (System.nanoTime() - start) / 1e9);
        out.println("Every byte came back intact, in order and on its own stream.");
      }
    }
    out.printf("%nNext: 'plait bench run' measures speed, and 'plait --help' lists the rest.%n");
    return 0;
  }
}
