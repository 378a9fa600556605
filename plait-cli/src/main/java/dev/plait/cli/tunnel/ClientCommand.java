package dev.plait.cli.tunnel;

import dev.plait.cli.common.HostPort;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** The {@code client} command. */
@Command(
    name = "client",
    description = {
      "Run the end of a tunnel that dials the server.",
      "It exits if the first attempt fails; after that it reconnects by itself. BIND is 127.0.0.1"
          + " unless given, and an IPv6 address goes in brackets."
    },
    sortOptions = false,
    footer = {
      "%nThe secret may be in the variable PLAIT_SECRET instead of a file.",
      "%nExamples:",
      "  plait client localhost:7000 -L 8080",
      "  plait client example.com:7000 --secret-file secret -L 5432:db:5432",
      "  plait client example.com:7000 --secret-file secret -R 8000:localhost:3000"
    })
public final class ClientCommand implements Callable<Integer> {
  private static final int MAX_CONNECTIONS = 64;

  @Spec CommandSpec spec;

  @Parameters(
      paramLabel = "HOST:PORT",
      converter = Forward.Destination.class,
      description = "The server.")
  HostPort server;

  @Option(
      names = "-L",
      paramLabel = "[BIND:]PORT[:HOST:PORT]",
      converter = Forward.Local.class,
      description = "Listen here, and have the server connect to HOST:PORT, or to its --target.")
  List<Forward> local = new ArrayList<>();

  @Option(
      names = "-R",
      paramLabel = "[BIND:]PORT:HOST:PORT",
      converter = Forward.Reverse.class,
      description = "Have the server listen, and connect to HOST:PORT from here.")
  List<Forward> reverse = new ArrayList<>();

  @Option(
      names = "--connections",
      paramLabel = "N",
      description = "How many connections share the streams. Default: ${DEFAULT-VALUE}.")
  int connections = 1;

  @Mixin TunnelOptions options;

  ClientCommand() {}

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (local.isEmpty() && reverse.isEmpty()) {
      throw new ParameterException(spec.commandLine(), "nothing to forward: give -L or -R");
    }
    if (connections < 1 || connections > MAX_CONNECTIONS) {
      throw new ParameterException(
          spec.commandLine(), "--connections must be from 1 to " + MAX_CONNECTIONS);
    }
    options.run(spec.commandLine(), connections, this::start);
    return 0;
  }

  private CompletableFuture<?> start(Node node, boolean loopbackOnly) throws IOException {
    if (loopbackOnly && !Exposure.isLoopback(server.resolve())) {
      throw new ParameterException(spec.commandLine(), Exposure.needsSecret(server));
    }
    return new Client(node, server, local, reverse, loopbackOnly).start(connections);
  }
}
