package dev.plait.cli.bench;

import dev.plait.cli.common.Commands;
import dev.plait.cli.common.HostPort;
import java.io.IOException;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Help.Ansi;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

@Command(
    name = "run",
    description = "Run scenarios against a bench server.",
    footer = {
      "%nExamples:",
      "  plait bench run",
      "  plait bench run --scenario mixed --link slow --seconds 10",
      "  plait bench run --connect 127.0.0.1:7000 --protocol smux2 --json"
    })
final class RunCommand implements Callable<Integer> {
  private static final double MIN_SECONDS = 0.001;
  private static final int MAX_SECONDS = 1_000_000;

  @Spec CommandSpec spec;
  @Mixin EndpointOptions options;

  @Option(
      names = "--connect",
      paramLabel = "HOST:PORT",
      description = "The server. Default: one of its own, in a second process.")
  @Nullable HostPort connect;

  @Option(
      names = "--scenario",
      paramLabel = "NAME",
      converter = Scenario.Names.class,
      completionCandidates = Scenario.Names.class,
      description = "One of ${COMPLETION-CANDIDATES}. Default: all.")
  @Nullable Scenario only;

  @Option(names = "--seconds", paramLabel = "N", description = "Measure for N seconds. Default: 4.")
  double seconds = 4;

  @Option(
      names = "--warmup",
      paramLabel = "SECONDS",
      description = "Warm up for this long first. Default: half of --seconds.")
  @Nullable Double warmUpSeconds;

  @Option(
      names = "--link",
      paramLabel = "NAME",
      converter = LinkNames.class,
      completionCandidates = LinkNames.class,
      description = "Go through a simulated link: ${COMPLETION-CANDIDATES}.")
  @Nullable String link;

  @Option(names = "--json", description = "Print a line of JSON for each scenario.")
  boolean json;

  @Override
  public Integer call() throws IOException, InterruptedException {
    checkRange("--seconds", seconds, MIN_SECONDS);
    checkRange("--warmup", warmUp(), 0);
    try (Children children = new Children()) {
      HostPort server = connect != null ? connect : children.start("serve", options.toArguments());
      if (link != null) {
        server = children.start("relay", List.of("--connect", server.toString(), "--link", link));
      }
      runAll(server);
    }
    return 0;
  }

  private double warmUp() {
    return warmUpSeconds == null ? seconds / 2 : warmUpSeconds;
  }

  private void checkRange(String option, double value, double least) {
    if (!(value >= least && value <= MAX_SECONDS)) {
      throw new ParameterException(
          spec.commandLine(),
          option + " must be from " + least + " to " + MAX_SECONDS + ", not " + value);
    }
  }

  private static Duration duration(double seconds) {
    return Duration.ofNanos((long) (seconds * 1e9));
  }

  private void runAll(HostPort server) throws IOException, InterruptedException {
    PrintWriter out = spec.commandLine().getOut();
    Progress progress = new Progress(spec.commandLine().getErr(), Ansi.AUTO.enabled());
    boolean needsHeader = !json;
    for (Scenario scenario : only == null ? List.of(Scenario.values()) : List.of(only)) {
      Result result = run(scenario, server, progress);
      if (needsHeader) {
        out.printf("%s%n%n%s%n", title(), Result.tableHeader());
        needsHeader = false;
      }
      out.println(json ? result.toJson() : result.toTableRow());
      out.flush();
    }
  }

  private String title() {
    return options.describe()
        + ", Java "
        + Runtime.version().feature()
        + (connect == null ? ", two processes on loopback" : ", server " + connect)
        + (link == null ? "" : ", " + link + " link");
  }

  private Result run(Scenario scenario, HostPort server, Progress progress)
      throws IOException, InterruptedException {
    boolean idle = scenario == Scenario.IDLE;
    Endpoint endpoint =
        options.endpoint(
            server, config -> idle ? config.maxStreams(Scenario.IDLE_STREAM_LIMIT) : config);
    Driver.Client client;
    try {
      client = options.api.driver().connect(endpoint);
    } catch (IOException e) {
      throw server.cannotConnect(e);
    }
    try (client) {
      return idle
          ? IdleMeasurement.run(client, progress)
          : new Measurement(scenario, client, progress).run(duration(warmUp()), duration(seconds));
    } catch (IOException e) {
      throw new IOException(scenario + " failed: " + Commands.describe(e), e);
    } finally {
      progress.clear();
    }
  }
}
