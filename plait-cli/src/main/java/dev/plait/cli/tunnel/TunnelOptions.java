package dev.plait.cli.tunnel;

import dev.plait.cli.common.HostPort;
import dev.plait.cli.common.ProtocolOption;
import dev.plait.cli.common.SecretOptions;
import dev.plait.config.Config;
import dev.plait.config.MemoryBudget;
import dev.plait.secure.Encryption;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;

/** The options of both ends of a tunnel, and the life of the process that they describe. */
final class TunnelOptions {
  private static final int HEAP_PER_BUFFERED_BYTE = 3;

  @Mixin ProtocolOption protocol;
  @Mixin SecretOptions secret;

  /** Exists to be refused: the complaint about an unknown option would print its value. */
  @Option(names = "--secret", hidden = true)
  @Nullable String secretArgument;

  @Option(
      names = "--insecure",
      description = "Go beyond loopback without a secret: unencrypted, and open to anyone.")
  boolean insecure;

  @Option(
      names = "--metrics",
      paramLabel = "HOST:PORT",
      converter = Forward.Bind.class,
      description = "Serve /metrics in Prometheus format, and each stream's state at /streams.")
  @Nullable HostPort metrics;

  @Option(names = "--trace", description = "Print a line for each frame, without its payload.")
  boolean trace;

  @Option(
      names = "--drain-timeout",
      paramLabel = "SECONDS",
      description =
          "How long live connections may go on after SIGTERM or Ctrl-C. Default: ${DEFAULT-VALUE}.")
  int drainTimeout = 10;

  /** Starts one end of a tunnel. */
  interface Role {
    /**
     * Returns a future that completes once it serves.
     *
     * @param loopbackOnly whether its sessions must stay on this machine
     */
    CompletableFuture<?> start(Node node, boolean loopbackOnly) throws IOException;
  }

  /** Runs until a signal, and then drains. */
  @SuppressWarnings("try")
  void run(CommandLine command, int threads, Role role) throws IOException, InterruptedException {
    if (secretArgument != null) {
      throw new ParameterException(
          command,
          "other users can read arguments; put the secret in --secret-file or PLAIT_SECRET");
    }
    if (drainTimeout < 0) {
      throw new ParameterException(command, "--drain-timeout must not be negative");
    }
    tuneNetty();
    Optional<Encryption> encryption = secret.fromFileOrEnvironment();
    Config.Builder config =
        protocol
            .config()
            .sharedBudget(
                MemoryBudget.of(Runtime.getRuntime().maxMemory() / HEAP_PER_BUFFERED_BYTE));
    encryption.ifPresent(config::encryption);
    Console console = new Console(command.getOut(), command.getErr());
    CompletableFuture<Boolean> firstSignal = new CompletableFuture<>();
    CompletableFuture<Boolean> secondSignal = new CompletableFuture<>();
    Runnable onSignal = () -> (firstSignal.isDone() ? secondSignal : firstSignal).complete(true);
    try (Trace tracing = trace ? new Trace(command.getErr()) : null;
        Node node = new Node(config.build(), console, threads);
        MetricsServer http = metrics == null ? null : new MetricsServer(node, metrics);
        StopSignals signals = new StopSignals(onSignal)) {
      await(node.failed, firstSignal, role.start(node, encryption.isEmpty() && !insecure));
      if (http != null) {
        console.listening(http.address(), "metrics");
      }
      await(node.failed, firstSignal);
      drain(node, secondSignal);
    }
  }

  /** Netty reads these when it first needs a buffer. JAVA_OPTS can overrule them. */
  private static void tuneNetty() {
    // Its samples take stack traces, and make every call on a buffer harder for the JIT.
    System.getProperties().putIfAbsent("io.netty.leakDetection.level", "disabled");
    // With TLS, this reaches full speed sooner than the adaptive allocator.
    System.getProperties().putIfAbsent("io.netty.allocator.type", "pooled");
  }

  private void drain(Node node, CompletableFuture<Boolean> impatience)
      throws IOException, InterruptedException {
    if (node.liveConnections() > 0) {
      node.console.notice(
          "stopping: "
              + count(node)
              + " may go on for "
              + drainTimeout
              + " s; signal again to stop now");
    }
    await(node.drain(), impatience.completeOnTimeout(true, drainTimeout, TimeUnit.SECONDS));
    if (node.liveConnections() > 0) {
      node.console.notice("resetting " + count(node));
    }
  }

  private static String count(Node node) {
    int live = node.liveConnections();
    return live + (live == 1 ? " connection" : " connections");
  }

  /** Blocks until any is done, and throws if that is by a failure. */
  private static void await(CompletableFuture<?>... events)
      throws IOException, InterruptedException {
    try {
      CompletableFuture.anyOf(events).get();
    } catch (ExecutionException e) {
      throw e.getCause() instanceof IOException cause ? cause : new IOException(e);
    }
  }
}
