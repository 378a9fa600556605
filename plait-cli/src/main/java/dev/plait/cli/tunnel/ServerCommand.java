package dev.plait.cli.tunnel;

import dev.plait.cli.common.HostPort;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The {@code server} command. */
@Command(
    name = "server",
    description = {
      "Run the end of a tunnel that clients dial.",
      "It reaches and listens on only what its flags allow. In a rule, HOST is a name, an address,"
          + " a subnet or *, and PORT is a number, a range or *."
    },
    sortOptions = false,
    footer = {
      "%nThe secret may be in the variable PLAIT_SECRET instead of a file.",
      "%nExamples:",
      "  plait server --listen 7000 --target localhost:80",
      "  plait server --listen 0.0.0.0:7000 --secret-file secret --allow db:5432",
      "  plait server --listen [::]:7000 --secret-file secret \\",
      "      --allow '10.0.0.0/8:*' --allow-listen 127.0.0.1:8000-8099"
    })
public final class ServerCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Option(
      names = "--listen",
      required = true,
      paramLabel = "HOST:PORT",
      converter = Forward.Bind.class,
      description = "Where clients connect. A bare port is on loopback; port 0 picks a free one.")
  HostPort listen;

  @Option(
      names = "--target",
      paramLabel = "HOST:PORT",
      converter = Forward.Destination.class,
      description = "Where streams go that name no destination.")
  @Nullable HostPort target;

  @Option(
      names = "--allow",
      paramLabel = "HOST:PORT",
      converter = Rule.Converter.class,
      description = "A rule for destinations that a client's -L may name.")
  List<Rule> allow = new ArrayList<>();

  @Option(
      names = "--allow-listen",
      paramLabel = "HOST:PORT",
      converter = Rule.Converter.class,
      description = "A rule for addresses that a client's -R may listen on.")
  List<Rule> allowListen = new ArrayList<>();

  @Mixin TunnelOptions options;

  ServerCommand() {}

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (target == null && allow.isEmpty() && allowListen.isEmpty()) {
      throw new ParameterException(
          spec.commandLine(), "nothing to serve: give --target, --allow or --allow-listen");
    }
    options.run(spec.commandLine(), Integer.MAX_VALUE, this::start);
    return 0;
  }

  private CompletableFuture<?> start(Node node, boolean loopbackOnly) throws IOException {
    InetSocketAddress address = listen.resolve();
    if (loopbackOnly && !Exposure.isLoopback(address)) {
      throw new ParameterException(spec.commandLine(), Exposure.needsSecret(listen));
    }
    Server server =
        new Server(
            node, target, AllowList.ofDestinations(allow), AllowList.ofListeners(allowListen));
    return CompletableFuture.completedFuture(server.start(listen, address));
  }
}
