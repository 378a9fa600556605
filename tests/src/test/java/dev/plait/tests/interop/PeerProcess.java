package dev.plait.tests.interop;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.tests.process.Processes;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/** A running peer program. Its commands and flags are listed in interop/README.md. */
public final class PeerProcess implements AutoCloseable {
  static final Path ROOT = Path.of(System.getProperty("plait.root"));
  static final int PATIENCE_SECONDS = 30;
  static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  private static final String LISTENING = "listening on ";
  private static boolean built;

  private final Process process;
  private final BlockingQueue<String> lines = new LinkedBlockingQueue<>();
  private String lastCommand = "starting";

  PeerProcess(List<String> command) throws IOException {
    process = new ProcessBuilder(command).redirectErrorStream(true).start();
    Thread reader = new Thread(this::collectLines, "peer output");
    reader.setDaemon(true);
    reader.start();
  }

  /** Starts a peer with any arguments, building the peers first if this is the first. */
  public static PeerProcess start(Peer peer, List<String> arguments)
      throws IOException, InterruptedException {
    build();
    List<String> command = new ArrayList<>();
    command.add(ROOT.resolve("interop/bin").resolve(peer.program).toString());
    command.addAll(arguments);
    command.addAll(peer.flags);
    return new PeerProcess(command);
  }

  /** Starts a remote-controlled server on a free port; see {@link #address}. */
  public static PeerProcess listening(Peer peer, String... flags)
      throws IOException, InterruptedException {
    return remote(peer, "--listen", 0, flags);
  }

  /** Starts a remote-controlled client of a port on loopback. */
  public static PeerProcess dialling(Peer peer, int port, String... flags)
      throws IOException, InterruptedException {
    return remote(peer, "--connect", port, flags);
  }

  private static PeerProcess remote(Peer peer, String role, int port, String... flags)
      throws IOException, InterruptedException {
    List<String> arguments = new ArrayList<>(List.of("remote", role, hostAndPort(port)));
    arguments.addAll(List.of(flags));
    return start(peer, arguments);
  }

  static String hostAndPort(int port) {
    return LOOPBACK.getHostAddress() + ":" + port;
  }

  private static synchronized void build() throws IOException, InterruptedException {
    if (!built) {
      build(List.of());
      built = true;
    }
  }

  /** Runs interop/build with these arguments. */
  public static void build(List<String> peers) throws IOException, InterruptedException {
    List<String> command = new ArrayList<>(List.of(ROOT.resolve("interop/build").toString()));
    command.addAll(peers);
    Process build = new ProcessBuilder(command).redirectErrorStream(true).start();
    String output = new String(build.getInputStream().readAllBytes(), UTF_8);
    assertThat(build.waitFor())
        .as("exit status of interop/build, which said:%n%s", output)
        .isZero();
  }

  private void collectLines() {
    try (BufferedReader output = process.inputReader(UTF_8)) {
      output.lines().forEach(lines::add);
      lines.add("(the peer exited)");
    } catch (IOException | UncheckedIOException e) {
      lines.add("(the peer's output failed: " + e + ")");
    }
  }

  /** Waits for a listening peer to announce its address, which it does once. */
  public InetSocketAddress address() throws InterruptedException {
    String line = line();
    assertThat(line).startsWith(LISTENING);
    return new InetSocketAddress(
        LOOPBACK, Integer.parseInt(line.substring(line.lastIndexOf(':') + 1)));
  }

  /** Sends a command without waiting; {@link #result} collects the answer. */
  public void send(String command) throws IOException {
    lastCommand = command;
    process.getOutputStream().write((command + "\n").getBytes(UTF_8));
    process.getOutputStream().flush();
  }

  /** Waits for the next answer, which must be a success, and returns its number. */
  public long result() throws InterruptedException {
    String line = line();
    assertThat(line).as("the answer to '%s'", lastCommand).startsWith("ok ");
    return Long.parseLong(line.substring("ok ".length()));
  }

  /** Runs a command that must succeed, and returns its number. */
  public long call(String command) throws IOException, InterruptedException {
    send(command);
    return result();
  }

  /** Runs a command that must fail, and returns the library's message. */
  public String failure(String command) throws IOException, InterruptedException {
    send(command);
    String line = line();
    assertThat(line).as("the answer to '%s'", command).startsWith("error ");
    return line;
  }

  String line() throws InterruptedException {
    String line = lines.poll(PATIENCE_SECONDS, TimeUnit.SECONDS);
    assertThat(line).withFailMessage("the peer is silent after '%s'", lastCommand).isNotNull();
    return line;
  }

  /** Waits until the peer finds its session closed. No inbound stream may be waiting. */
  void awaitSessionEnd() throws IOException, InterruptedException {
    failure("accept 0");
  }

  /** Waits for the session's end and then closes the socket, which smux leaves to its user. */
  void hangUpAtSessionEnd() throws IOException, InterruptedException {
    awaitSessionEnd();
    send("close-session");
    line();
  }

  /** Stops the process with its socket still open, like a host that has lost power. */
  void freeze() throws IOException, InterruptedException {
    Processes.signal(process, "STOP");
  }

  void kill() {
    // Process.destroy would close the pipe under its reader, which could then read from whatever
    // gets that descriptor next, and so take a line from the next peer.
    process.toHandle().destroyForcibly();
    process.onExit().join();
  }

  @Override
  public void close() {
    kill();
  }
}
