package dev.plait.cli.tunnel;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.plait.cli.common.Commands;
import dev.plait.cli.common.HostPort;
import io.netty.channel.EventLoop;
import io.netty.channel.socket.SocketChannel;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** One of a client's connections to the server, dialled again whenever it is lost. */
final class Uplink {
  private static final int MAX_WAITING = 1024;
  private static final Duration LONGEST_WAIT = Duration.ofSeconds(5);

  /** A session that ends sooner counts as a failed attempt, so the back-off keeps growing. */
  private static final Duration STABLE = Duration.ofSeconds(10);

  final Client client;
  final EventLoop loop;

  /** Its share of the {@code -R} forwards. Each one's position is its tag. */
  final List<Forward> reverse;

  /** Lets the server tell that a new session replaces an old one. */
  final String token = UUID.randomUUID().toString();

  final CompletableFuture<Boolean> started = new CompletableFuture<>();

  /** Whether any session so far brought a frame, which shows that the protocol is right. */
  boolean hasHeardServer;

  private final Node node;
  private final Backoff backoff = new Backoff();
  private final AtomicInteger sockets = new AtomicInteger();

  /** Sockets that arrived while there was no session, oldest first. */
  private final Map<Splice, Forward> waiting = new LinkedHashMap<>();

  private volatile @Nullable ClientSession current;
  private long readyAt;
  private String lastFailure = "";

  Uplink(Client client, EventLoop loop, List<Forward> reverse) {
    this.client = client;
    this.loop = loop;
    this.reverse = reverse;
    node = client.node;
  }

  /** Returns a future that completes once the first session has its forwards. */
  CompletableFuture<Boolean> start() {
    loop.execute(this::dial);
    return started;
  }

  /** Returns its number of sockets, or more than any other's while it is down. Thread-safe. */
  long load() {
    return (current == null ? (long) Integer.MAX_VALUE : 0) + sockets.get();
  }

  /** Takes a socket that is not yet registered. Thread-safe. */
  void carry(SocketChannel socket, Forward forward) {
    sockets.incrementAndGet();
    socket.closeFuture().addListener(closed -> sockets.decrementAndGet());
    Network.adopt(socket, loop, () -> open(node.carry(socket, client.hasHeaders()), forward));
  }

  private void open(Splice splice, Forward forward) {
    ClientSession session = current;
    if (session != null && session.canOpen()) {
      session.open(splice, forward);
      return;
    }
    if (session != null) {
      session.retire("the session takes no more streams");
    }
    if (waiting.size() < MAX_WAITING) {
      waiting.put(splice, forward);
      loop.schedule(() -> stopWaiting(splice), LONGEST_WAIT.toNanos(), NANOSECONDS);
    } else {
      turnAway(splice);
    }
  }

  private void stopWaiting(Splice splice) {
    if (waiting.remove(splice) != null) {
      turnAway(splice);
    }
  }

  private void turnAway(Splice splice) {
    node.console.report("reset a connection: the tunnel to " + client.server + " is down");
    splice.abort();
  }

  private void dial() {
    if (!node.isStopping()) {
      Node.then(node.resolver.resolve(client.server, loop), this::connect, this::failed);
    }
  }

  private void connect(List<InetSocketAddress> addresses) {
    HostPort server = client.server;
    if (client.loopbackOnly && !addresses.stream().allMatch(Exposure::isLoopback)) {
      failed(new IOException(Exposure.needsSecret(server)));
      return;
    }
    Node.then(
        Network.connect(addresses, loop),
        socket -> new ClientSession(this).start(socket),
        cause -> failed(server.cannotConnect(Node.asIoException(cause))));
  }

  void ready(ClientSession session) {
    current = session;
    readyAt = System.nanoTime();
    if (started.isDone()) {
      node.console.notice("connected to " + client.server + " again");
    }
    lastFailure = "";
    Map<Splice, Forward> due = new LinkedHashMap<>(waiting);
    waiting.clear();
    due.forEach(session::open);
  }

  /** Handles the end of an attempt, or of the present session's use for new streams. */
  void failed(Throwable cause) {
    if (current != null && System.nanoTime() - readyAt >= STABLE.toNanos()) {
      backoff.reset();
    }
    current = null;
    if (node.isStopping()) {
      return;
    }
    if (!started.isDone()) {
      node.failed.completeExceptionally(cause);
      return;
    }
    String failure = Commands.describe(cause);
    if (!failure.equals(lastFailure)) {
      lastFailure = failure;
      node.console.notice(failure + " (reconnecting)");
    }
    backoff.retry(loop, this::dial);
  }
}
