package dev.plait.tests.flood;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.engine.Engine;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** {@code plait bench serve} in a small process of its own, which exits if its heap runs out. */
final class BenchServer implements Closeable {
  static final long MIB = 1 << 20;
  static final Duration PATIENCE = Duration.ofSeconds(60);

  private static final Pattern HISTOGRAM_TOTAL = Pattern.compile("Total +\\d+ +(\\d+)");
  private static final Pattern SESSIONS = Pattern.compile(Engine.class.getName() + "\\s");
  private static final Pattern DIRECT_KIB = Pattern.compile("Other \\(reserved=(\\d+)KB");

  /** The budget for echoes, and as much again for sockets and the allocator's pools. */
  private static final long MAX_DIRECT = 128 * MIB;

  final Protocol protocol;
  final InetSocketAddress address;
  private final Path log = Files.createTempFile("plait-flood", ".log");
  private final Process process;
  private int logStart;

  BenchServer(String api, Protocol protocol) throws IOException {
    this.protocol = protocol;
    process =
        new ProcessBuilder(
                jdkTool("java"),
                "-Xmx256m",
                "-XX:MaxDirectMemorySize=256m",
                "-XX:+ExitOnOutOfMemoryError",
                "-XX:NativeMemoryTracking=summary",
                // The optimising compiler would take more time than the floods.
                "-XX:TieredStopAtLevel=1",
                "-jar",
                System.getProperty("plait.cli.jar"),
                "bench",
                "serve",
                "--listen=127.0.0.1:0",
                "--api=" + api,
                "--protocol=" + protocol.name().toLowerCase(Locale.ROOT))
            .redirectError(log.toFile())
            .start();
    String line = process.inputReader(UTF_8).readLine();
    assertThat(line).as(this::log).startsWith("listening on ");
    int port = Integer.parseInt(line.substring(line.lastIndexOf(':') + 1));
    address = new InetSocketAddress(InetAddress.getLoopbackAddress(), port);
  }

  Session connect() throws IOException {
    return Session.connect(address, Config.builder().protocol(protocol).maxStreams(20_000).build());
  }

  /** Echoes more than a window through a new session, so that credit has to flow as well. */
  void assertServesAnotherClient() throws IOException {
    byte[] message = new byte[32 * 1024];
    try (Session session = connect();
        Stream stream = session.open()) {
      stream.setReadTimeout(PATIENCE);
      stream.setWriteTimeout(PATIENCE);
      stream.outputStream().write('e');
      for (byte i = 0; i < 12; i++) {
        message[0] = i;
        stream.outputStream().write(message);
        assertThat(stream.inputStream().readNBytes(message.length)).isEqualTo(message);
      }
    } catch (IOException e) {
      throw new IOException("another client was not served; the server said: " + log(), e);
    }
    assertThat(log())
        .doesNotContain("OutOfMemoryError", "direct buffer memory", "direct memory", "\tat ");
  }

  /** Checks the heap that a full collection leaves, and returns it. Checks direct memory too. */
  long assertHeapBelow(long limit) throws IOException {
    String report = jcmd("GC.class_histogram\nVM.native_memory scale=KB");
    long heap = figure(HISTOGRAM_TOTAL, report);
    assertThat(heap).as(() -> "live heap, of:\n" + largestClasses(report)).isLessThan(limit);
    // Running out of direct memory would not end the process, and might only reset a stream.
    assertThat(figure(DIRECT_KIB, report) * 1024).as("direct memory").isLessThan(MAX_DIRECT);
    return heap;
  }

  /**
   * Waits until the server has let go of every session. One that has paused reading cannot see its
   * client hang up, and keeps its memory until a second after a write has failed.
   */
  void assertForgetsItsSessions() throws IOException {
    long start = System.nanoTime();
    String report;
    do {
      report = jcmd("GC.class_histogram");
    } while (SESSIONS.matcher(report).find() && System.nanoTime() - start < PATIENCE.toNanos());
    assertThat(report).containsPattern(HISTOGRAM_TOTAL).doesNotContainPattern(SESSIONS);
  }

  private String jcmd(String commands) throws IOException {
    Process jcmd =
        new ProcessBuilder(
                jdkTool("jcmd"),
                "-J-XX:TieredStopAtLevel=1",
                Long.toString(process.pid()),
                commands)
            .redirectErrorStream(true)
            .start();
    return new String(jcmd.getInputStream().readAllBytes(), UTF_8);
  }

  private static String largestClasses(String histogram) {
    return histogram.lines().limit(15).collect(Collectors.joining("\n"));
  }

  private static long figure(Pattern pattern, String report) {
    Matcher figure = pattern.matcher(report);
    assertThat(figure.find()).as("%s in: %s", pattern, report).isTrue();
    return Long.parseLong(figure.group(1));
  }

  /** What the server has said since {@link #forgetLog}. */
  String log() {
    try {
      return Files.readString(log).substring(logStart);
    } catch (IOException e) {
      throw new AssertionError("cannot read the server's log", e);
    }
  }

  void forgetLog() {
    logStart += log().length();
  }

  void assertSays(String regex) throws InterruptedException {
    Pattern pattern = Pattern.compile(regex);
    long start = System.nanoTime();
    while (!pattern.matcher(log()).find() && System.nanoTime() - start < PATIENCE.toNanos()) {
      Thread.sleep(10);
    }
    assertThat(log()).containsPattern(pattern);
  }

  @Override
  public void close() throws IOException {
    process.destroyForcibly().onExit().join();
    Files.delete(log);
  }

  private static String jdkTool(String name) {
    return Path.of(System.getProperty("java.home"), "bin", name).toString();
  }
}
