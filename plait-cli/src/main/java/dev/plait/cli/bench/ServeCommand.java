package dev.plait.cli.bench;

import dev.plait.cli.common.Commands;
import dev.plait.cli.common.HostPort;
import dev.plait.config.MemoryBudget;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "serve",
    description = "Serve echoes, uploads and downloads to any number of clients.",
    footer = {"%nExample:", "  plait bench serve --listen 127.0.0.1:7000 --protocol smux2"})
final class ServeCommand implements Callable<Integer> {
  // The rest is for streams, the service's buffers and the collector's elbow room.
  private static final int HEAP_PER_BUFFERED_BYTE = 3;

  @Spec CommandSpec spec;
  @Mixin EndpointOptions options;

  @Option(
      names = "--listen",
      required = true,
      paramLabel = "HOST:PORT",
      description = "Where clients connect. Port 0 picks a free port.")
  HostPort listen;

  @Override
  public Integer call() throws IOException, InterruptedException {
    MemoryBudget budget =
        MemoryBudget.of(Runtime.getRuntime().maxMemory() / HEAP_PER_BUFFERED_BYTE);
    Endpoint endpoint =
        options.endpoint(
            listen, config -> config.sharedBudget(budget).maxStreams(Scenario.IDLE_STREAM_LIMIT));
    try (Driver.Server server = start(endpoint)) {
      Commands.announce(spec.commandLine().getOut(), server.address());
      Thread.currentThread().join();
    }
    return 0;
  }

  private Driver.Server start(Endpoint endpoint) throws IOException {
    PrintWriter err = spec.commandLine().getErr();
    try {
      return options.api.driver().serve(endpoint, new ConnectionLog(err));
    } catch (IOException e) {
      throw listen.cannotListen(e);
    }
  }
}
