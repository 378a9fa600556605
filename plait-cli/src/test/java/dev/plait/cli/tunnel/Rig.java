package dev.plait.cli.tunnel;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.cli.common.HostPort;
import dev.plait.config.Config;
import dev.plait.config.Protocol;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.net.URI;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Tunnels inside the test's JVM, on loopback, to a target whose sockets the test itself holds. */
final class Rig {
  static final int PATIENCE_MILLIS = 20_000;
  static final HostPort ANY_PORT = new HostPort("127.0.0.1", 0);

  enum Mode {
    BARE,
    LOCAL,
    REVERSE
  }

  /** One end of a tunnel, with what it has printed and where it listens. */
  record End(Node node, StringWriter log, InetSocketAddress address) {
    void awaitLog(String text) throws Exception {
      await(() -> log.toString().contains(text), () -> "'" + text + "' in:\n" + log);
    }

    /** Returns the address of the {@code count}th listener that the server gave this client. */
    InetSocketAddress awaitReverse(int count) throws Exception {
      Pattern line = Pattern.compile("listening on (\\S+) \\(on the server");
      await(() -> line.matcher(log.toString()).results().count() >= count, log::toString);
      Matcher lines = line.matcher(log.toString());
      return HostPort.parse(lines.results().toList().get(count - 1).group(1)).resolve();
    }
  }

  /** The two ends of one forwarded connection. */
  record Flow(Socket near, Socket far) {
    void assertAlive() throws IOException {
      far.getOutputStream().write(1);
      assertThat(near.getInputStream().read()).isEqualTo(1);
      near.getOutputStream().write(2);
      assertThat(far.getInputStream().read()).isEqualTo(2);
    }
  }

  private final Deque<AutoCloseable> resources = new ArrayDeque<>();
  private final ServerSocket target;
  final Config.Builder config = Config.builder();
  End server;
  End client;

  Rig(String loopback) throws IOException {
    target = keep(new ServerSocket());
    target.bind(new HostPort(loopback, 0).resolve());
    target.setSoTimeout(PATIENCE_MILLIS);
  }

  HostPort target() {
    return HostPort.of((InetSocketAddress) target.getLocalSocketAddress());
  }

  void closeTarget() throws IOException {
    target.close();
  }

  /** Starts both ends, and returns where programs connect. */
  InetSocketAddress start(Protocol protocol, Mode mode) throws Exception {
    config.protocol(protocol);
    startServer(mode, ANY_PORT);
    return startClient(mode, server.address(), 0);
  }

  void startServer(Mode mode, HostPort listen) throws IOException {
    startServer(
        listen,
        mode == Mode.BARE ? target() : null,
        mode == Mode.LOCAL ? List.of(target().toString()) : List.of(),
        mode == Mode.REVERSE ? List.of("127.0.0.1:*") : List.of());
  }

  void startServer(HostPort listen, HostPort target, List<String> allow, List<String> allowListen)
      throws IOException {
    StringWriter log = new StringWriter();
    Node node = node(log);
    Server started =
        new Server(
            node,
            target,
            AllowList.ofDestinations(allow.stream().map(Rule::parse).toList()),
            AllowList.ofListeners(allowListen.stream().map(Rule::parse).toList()));
    server = new End(node, log, started.start(listen, listen.resolve()));
  }

  InetSocketAddress startClient(Mode mode, InetSocketAddress to, int port) throws Exception {
    Forward forward =
        new Forward(new HostPort("127.0.0.1", port), mode == Mode.BARE ? null : target());
    if (mode == Mode.REVERSE) {
      startClient(to, List.of(), List.of(forward), 1);
      return client.awaitReverse(1);
    }
    return startClient(to, List.of(forward), List.of(), 1).get(0);
  }

  List<InetSocketAddress> startClient(
      InetSocketAddress to, List<Forward> local, List<Forward> reverse, int connections)
      throws Exception {
    StringWriter log = new StringWriter();
    Node node = node(log);
    client = new End(node, log, null);
    CompletableFuture<List<InetSocketAddress>> started =
        new Client(node, HostPort.of(to), local, reverse, true).start(connections);
    CompletableFuture.anyOf(node.failed, started).get();
    return started.get();
  }

  Flow connect(InetSocketAddress entrance) throws IOException {
    return new Flow(dial(entrance), accept());
  }

  Socket dial(InetSocketAddress entrance) throws IOException {
    Socket socket = keep(new Socket(entrance.getAddress(), entrance.getPort()));
    socket.setSoTimeout(PATIENCE_MILLIS);
    return socket;
  }

  Socket accept() throws IOException {
    Socket socket = keep(target.accept());
    socket.setSoTimeout(PATIENCE_MILLIS);
    return socket;
  }

  synchronized <T extends AutoCloseable> T keep(T resource) {
    resources.push(resource);
    return resource;
  }

  synchronized void close() throws Exception {
    for (AutoCloseable resource : resources) {
      resource.close();
    }
  }

  private Node node(StringWriter log) {
    PrintWriter writer = new PrintWriter(log);
    return keep(new Node(config.build(), new Console(writer, writer), 2));
  }

  static void reset(Socket socket) throws IOException {
    socket.setSoLinger(true, 0);
    socket.close();
  }

  static void assertReset(Socket socket) {
    assertThatThrownBy(() -> socket.getInputStream().transferTo(OutputStream.nullOutputStream()))
        .isInstanceOf(SocketException.class);
  }

  static String get(HostPort server, String path) throws IOException {
    try (InputStream body =
        URI.create("http://" + server + path)
            .toURL()
            .openConnection(Proxy.NO_PROXY)
            .getInputStream()) {
      return new String(body.readAllBytes(), UTF_8);
    }
  }

  static boolean isFree(InetSocketAddress address) {
    try (ServerSocket probe = new ServerSocket()) {
      probe.bind(address);
      return true;
    } catch (IOException e) {
      return false;
    }
  }

  static void await(Callable<Boolean> condition, Callable<String> what) throws Exception {
    long deadline = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(PATIENCE_MILLIS);
    while (!condition.call()) {
      if (System.nanoTime() - deadline > 0) {
        throw new AssertionError("waited in vain for " + what.call());
      }
      Thread.sleep(5);
    }
  }

  static Stream<Object[]> everyTunnel() {
    return Stream.of(Protocol.values())
        .flatMap(protocol -> Stream.of(Mode.values()).map(mode -> new Object[] {protocol, mode}));
  }

  static Stream<Object[]> tunnelsWithReset() {
    return everyTunnel().filter(tunnel -> tunnel[0] == Protocol.YAMUX || tunnel[1] != Mode.BARE);
  }
}
