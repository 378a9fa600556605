package dev.plait.cli.tunnel;

import dev.plait.cli.common.Commands;
import dev.plait.cli.common.HostPort;
import dev.plait.config.Config;
import dev.plait.error.SessionClosedException;
import dev.plait.micrometer.PlaitMetrics;
import dev.plait.netty.SessionHandler;
import dev.plait.netty.StreamChannel;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.EventLoop;
import io.netty.channel.socket.SocketChannel;
import io.netty.util.concurrent.Future;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** What a server and a client both have: sessions, forwarded sockets, and a way to stop them. */
final class Node implements AutoCloseable {
  private static final int MIN_READ = 2048;
  private static final int MAX_READ = 256 * 1024;

  /** Each socket may have a read waiting, so past this many sockets reads are kept small. */
  private static final int FEW_SOCKETS = 64;

  private static final int MAX_READ_AMONG_MANY = 64 * 1024;

  final Config config;
  final Console console;
  final Resolver resolver = new Resolver();
  final PlaitMetrics metrics = new PlaitMetrics();

  /** Fails with a mistake that dialling again will not mend. It never succeeds. */
  final CompletableFuture<Void> failed = new CompletableFuture<>();

  private final Network network;
  private final Map<SessionHandler, HostPort> sessions = new ConcurrentHashMap<>();
  private final Set<Channel> sockets = ConcurrentHashMap.newKeySet();

  /** Listeners, and the streams that stand for something and would hold up a drain for ever. */
  private final Set<Channel> standing = ConcurrentHashMap.newKeySet();

  private volatile boolean stopping;

  Node(Config config, Console console, int threads) {
    this.config = config;
    this.console = console;
    network = new Network(Math.min(threads, Runtime.getRuntime().availableProcessors()));
  }

  EventLoop nextLoop() {
    return network.nextLoop();
  }

  boolean isStopping() {
    return stopping;
  }

  Map<SessionHandler, HostPort> sessions() {
    return sessions;
  }

  /** Binds a listener that accepts nothing yet; see {@link #startAccepting}. It blocks. */
  Channel listen(HostPort name, InetSocketAddress address, Consumer<SocketChannel> onAccept)
      throws IOException {
    ChannelFuture bound = Network.listen(address, nextLoop(), onAccept).awaitUninterruptibly();
    if (!bound.isSuccess()) {
      throw name.cannotListen(asIoException(bound.cause()));
    }
    closeOnStop(bound.channel());
    return bound.channel();
  }

  InetSocketAddress startAccepting(Channel listener) {
    InetSocketAddress address = (InetSocketAddress) listener.localAddress();
    listener.config().setAutoRead(true);
    console.listening(address);
    return address;
  }

  void closeOnStop(Channel channel) {
    keepWhileOpen(channel, standing);
    if (stopping) {
      channel.close();
    }
  }

  /** Runs {@code session} over {@code socket}. */
  void start(SessionHandler session, SocketChannel socket) {
    sessions.put(session, HostPort.of(socket.remoteAddress()));
    socket.pipeline().addLast(session);
    socket.config().setAutoRead(true);
    session.whenClosed().addListener(closed -> sessions.remove(session));
    metrics.track(
        () -> session.stats().syncUninterruptibly().getNow(), stage(session.whenClosed()));
    if (stopping) {
      session.drain();
    }
  }

  /** Starts to carry a socket that a listener accepted. */
  Splice carry(SocketChannel socket, boolean hasHeader) {
    Splice splice = new Splice(config, hasHeader);
    join(splice, socket);
    return splice;
  }

  /** Carries {@code stream} to the first of {@code addresses} that answers, or refuses it. */
  void connect(
      StreamChannel stream,
      boolean hasHeader,
      HostPort name,
      Future<List<InetSocketAddress>> addresses,
      String peer) {
    Splice splice = new Splice(config, hasHeader);
    splice.attach(stream);
    Consumer<Throwable> refuse =
        cause -> {
          console.report(peer + ": " + Commands.describe(cause));
          splice.end();
          if (hasHeader) {
            Refusal.of(cause).toHeader().sendAndClose(stream);
          } else {
            stream.reset(UnreachableTarget.CODE);
          }
        };
    Consumer<SocketChannel> accept =
        socket -> {
          if (hasHeader) {
            Header.OK.sendOn(stream);
          }
          join(splice, socket);
        };
    then(
        addresses,
        found -> {
          if (!splice.isOver()) {
            then(
                Network.connect(found, stream.eventLoop()),
                accept,
                cause -> refuse.accept(name.cannotConnect(asIoException(cause))));
          }
        },
        refuse);
  }

  /** Reports why a stream failed, unless that is its session's end, which is reported once. */
  void report(String about, Throwable cause) {
    if (!(cause instanceof SessionClosedException) && !stopping) {
      console.report(about + ": " + Commands.describe(cause));
    }
  }

  private void join(Splice splice, SocketChannel socket) {
    int maxRead = sockets.size() < FEW_SOCKETS ? MAX_READ : MAX_READ_AMONG_MANY;
    socket
        .config()
        .setRecvByteBufAllocator(new AdaptiveRecvByteBufAllocator(MIN_READ, MIN_READ, maxRead));
    keepWhileOpen(socket, sockets);
    splice.attach(socket);
  }

  private static void keepWhileOpen(Channel channel, Set<Channel> set) {
    set.add(channel);
    channel.closeFuture().addListener(closed -> set.remove(channel));
  }

  /** Takes no more connections. The future completes when the live ones have finished. */
  CompletableFuture<Void> drain() {
    stopping = true;
    standing.forEach(Channel::close);
    // Streams that are still being dialled have their sockets by the time their session ends.
    return all(sessions.keySet().stream().map(SessionHandler::drain))
        .thenCompose(drained -> all(sockets.stream().map(Channel::closeFuture)));
  }

  int liveConnections() {
    return sockets.size();
  }

  /** Resets whatever is still live. */
  @Override
  public void close() {
    stopping = true;
    // Sessions go first: on bare smux, a stream's reset would reach the peer as a clean end.
    sessions.keySet().forEach(SessionHandler::abort);
    network.close();
    resolver.close();
  }

  static <T> void then(Future<T> future, Consumer<T> onSuccess, Consumer<Throwable> onFailure) {
    future.addListener(
        done -> {
          if (done.isSuccess()) {
            onSuccess.accept(future.getNow());
          } else {
            onFailure.accept(done.cause());
          }
        });
  }

  /** Unwraps Netty's copy of a connect failure, whose message repeats the address. */
  static IOException asIoException(Throwable cause) {
    Throwable plain = cause.getCause() instanceof IOException inner ? inner : cause;
    return plain instanceof IOException io ? io : new IOException(Commands.describe(plain), plain);
  }

  private static CompletableFuture<Void> all(Stream<Future<?>> futures) {
    return CompletableFuture.allOf(futures.map(Node::stage).toArray(CompletableFuture<?>[]::new));
  }

  private static CompletableFuture<Boolean> stage(Future<?> future) {
    CompletableFuture<Boolean> stage = new CompletableFuture<>();
    future.addListener(done -> stage.complete(true));
    return stage;
  }
}
