package dev.plait.netty;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.plait.netty.socket.Addresses;
import dev.plait.netty.socket.SocketOptions;
import dev.plait.netty.socket.SocketReader;
import dev.plait.netty.socket.SocketWriter;
import dev.plait.netty.support.ClosesWithLoop;
import dev.plait.netty.support.Tasks;
import io.netty.channel.AbstractChannel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelMetadata;
import io.netty.channel.ChannelOption;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.channel.ChannelPromise;
import io.netty.channel.EventLoop;
import io.netty.channel.socket.ServerSocketChannel;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.SocketChannelConfig;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.Promise;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.nio.channels.AlreadyBoundException;
import java.nio.channels.AlreadyConnectedException;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.ConnectionPendingException;
import java.nio.channels.NotYetConnectedException;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * A stream that behaves as a TCP socket, for a {@code Bootstrap} or a library that takes a channel
 * factory. Connecting it to any address opens a stream. It runs on the event loop that it is
 * registered with, which need not be its session's. Thread-safe, and no call blocks.
 *
 * <p>As on a socket, a write succeeds once it is copied to the send buffer ({@code SO_SNDBUF}).
 * {@code close} and {@code shutdownOutput} still send that buffer, and fail the writes that wait
 * for room in it. A reset or the session's end is a {@code SocketException}, whose cause is
 * Plait's.
 *
 * @see StreamServerSocketChannel
 */
public final class StreamSocketChannel extends AbstractChannel implements SocketChannel {
  private static final ChannelMetadata METADATA = new ChannelMetadata(false, 16);

  private interface Opener {
    Future<StreamChannel> open(ChannelHandler handler, int timeoutMillis);
  }

  /** In order; it may skip states but never goes back. */
  private enum State {
    NEW,
    CONNECTING,
    CONNECTED,
    CLOSED
  }

  private final Opener opener;
  private final SocketOptions options = new SocketOptions(this);
  private final StreamLink link = new StreamLink(options, this::serveLater);
  private final SocketReader reader = new SocketReader(this, options, link);
  private final SocketWriter writer = new SocketWriter(options, link);
  private final ClosesWithLoop closer = new ClosesWithLoop(this);
  private final AtomicBoolean due = new AtomicBoolean();

  private volatile State state = State.NEW;
  private volatile @Nullable StreamChannel stream;
  private volatile @Nullable InetSocketAddress local;
  private volatile @Nullable InetSocketAddress remote;
  private volatile boolean outputShutdown;
  private @Nullable ChannelPromise connecting;

  /** Makes a channel that opens its stream on {@code session}. */
  public StreamSocketChannel(SessionHandler session) {
    this(null, on(Objects.requireNonNull(session, "session")));
  }

  /**
   * Makes a channel that opens its stream on a session of {@code pool}, dialling one if need be. So
   * a library that reconnects by itself outlives any one session.
   */
  public StreamSocketChannel(SessionHandlerPool pool) {
    this(null, on(Objects.requireNonNull(pool, "pool")));
  }

  /** Call it on the event loop of {@code accepted}, which is not yet registered. */
  StreamSocketChannel(ServerSocketChannel server, StreamChannel accepted) {
    this(server, on(accepted.session()));
    accepted.child.start(link);
    connected(accepted, server.localAddress(), null);
  }

  private StreamSocketChannel(@Nullable ServerSocketChannel server, Opener opener) {
    super(server);
    this.opener = opener;
  }

  private static Opener on(SessionHandler session) {
    return (handler, millis) ->
        session.open(
            handler, StreamSettings.NONE.option(ChannelOption.CONNECT_TIMEOUT_MILLIS, millis));
  }

  private static Opener on(SessionHandlerPool pool) {
    return (handler, millis) -> pool.open(handler, Duration.ofMillis(millis));
  }

  private void connected(
      StreamChannel opened, @Nullable SocketAddress here, @Nullable SocketAddress there) {
    stream = opened;
    local = Addresses.complete(here, opened.localAddress());
    remote = Addresses.complete(there, opened.remoteAddress());
    state = State.CONNECTED;
  }

  /**
   * Returns the session that carries it, which knows who the peer is.
   *
   * @throws NotYetConnectedException if it has never been connected
   */
  public SessionHandler session() {
    StreamChannel opened = stream;
    if (opened == null) {
      throw new NotYetConnectedException();
    }
    return opened.session();
  }

  @Override
  public @Nullable ServerSocketChannel parent() {
    return (ServerSocketChannel) super.parent();
  }

  @Override
  public SocketChannelConfig config() {
    return options;
  }

  @Override
  public ChannelMetadata metadata() {
    return METADATA;
  }

  @Override
  public boolean isOpen() {
    return state != State.CLOSED;
  }

  @Override
  public boolean isActive() {
    return state == State.CONNECTED;
  }

  @Override
  public @Nullable InetSocketAddress localAddress() {
    return local;
  }

  @Override
  public @Nullable InetSocketAddress remoteAddress() {
    return remote;
  }

  @Override
  public boolean isInputShutdown() {
    return reader.isShutdown() || !isActive();
  }

  @Override
  public boolean isOutputShutdown() {
    return outputShutdown || !isActive();
  }

  @Override
  public boolean isShutdown() {
    return isInputShutdown() && isOutputShutdown();
  }

  @Override
  public ChannelFuture shutdownOutput() {
    return shutdownOutput(newPromise());
  }

  @Override
  public ChannelFuture shutdownOutput(ChannelPromise promise) {
    return whileActive(promise, () -> socketUnsafe().endOutput(promise));
  }

  @Override
  public ChannelFuture shutdownInput() {
    return shutdownInput(newPromise());
  }

  @Override
  public ChannelFuture shutdownInput(ChannelPromise promise) {
    return whileActive(
        promise,
        () -> {
          reader.shutdown();
          promise.trySuccess();
        });
  }

  @Override
  public ChannelFuture shutdown() {
    return shutdown(newPromise());
  }

  @Override
  public ChannelFuture shutdown(ChannelPromise promise) {
    return whileActive(
        promise,
        () -> {
          reader.shutdown();
          socketUnsafe().endOutput(promise);
        });
  }

  private ChannelFuture whileActive(ChannelPromise promise, Runnable action) {
    Runnable checked =
        () -> {
          if (isActive()) {
            action.run();
          } else {
            promise.tryFailure(
                isOpen() ? new NotYetConnectedException() : new ClosedChannelException());
          }
        };
    if (!Tasks.run(eventLoop(), checked)) {
      promise.tryFailure(new ClosedChannelException());
    }
    return promise;
  }

  /** Thread-safe. Events always wait for a task of their own, so that no handler is re-entered. */
  private void serveLater() {
    if (isRegistered() && due.compareAndSet(false, true)) {
      Tasks.later(eventLoop(), this::serve);
    }
  }

  private void serve() {
    due.set(false);
    if (!eventLoop().inEventLoop()) {
      serveLater();
      return;
    }
    if (isRegistered() && isActive()) {
      reader.deliver();
    }
    if (isActive() && reader.isBroken()) {
      reader.deliverFailure();
      socketUnsafe().resumeWrites();
      unsafe().close(unsafe().voidPromise());
    } else if (isActive() && writer.isWaiting()) {
      socketUnsafe().resumeWrites();
    }
  }

  private SocketUnsafe socketUnsafe() {
    return (SocketUnsafe) unsafe();
  }

  @Override
  protected AbstractUnsafe newUnsafe() {
    return new SocketUnsafe();
  }

  @Override
  protected boolean isCompatible(EventLoop loop) {
    return true;
  }

  @Override
  protected @Nullable SocketAddress localAddress0() {
    return local;
  }

  @Override
  protected @Nullable SocketAddress remoteAddress0() {
    return remote;
  }

  @Override
  @SuppressWarnings("deprecation") // Netty 4.1 has no other.
  protected void doRegister() {
    closer.register();
    // The stream may have ended before there was a loop to tell.
    Tasks.later(eventLoop(), this::serve);
  }

  @Override
  protected void doDeregister() {
    closer.deregister();
  }

  @Override
  protected void doBind(SocketAddress address) {
    if (local != null) {
      throw new AlreadyBoundException();
    }
    local = Addresses.bound(address);
  }

  @Override
  protected void doBeginRead() {
    if (isActive() && reader.beginRead()) {
      serveLater();
    }
  }

  @Override
  protected Object filterOutboundMessage(Object message) {
    return writer.filter(message);
  }

  @Override
  protected void doWrite(ChannelOutboundBuffer writes) throws IOException {
    if (!writer.write(writes)) {
      serveLater();
    }
  }

  @Override
  protected void doShutdownOutput() {
    outputShutdown = true;
    link.shutdownOutput(() -> {});
  }

  @Override
  protected void doDisconnect() {
    doClose();
  }

  @Override
  protected void doClose() {
    State before = state;
    state = State.CLOSED;
    if (connecting != null) {
      connecting.tryFailure(new ClosedChannelException());
    }
    if (before != State.CONNECTED) {
      return;
    }
    boolean neverAccepted = parent() != null && !isRegistered();
    if (neverAccepted || options.getSoLinger() == 0) {
      link.reset();
    } else {
      link.close();
    }
  }

  private final class SocketUnsafe extends AbstractUnsafe {
    @Override
    public void connect(SocketAddress there, @Nullable SocketAddress here, ChannelPromise given) {
      ChannelPromise promise = given.unvoid();
      if (promise.isDone() || !ensureOpen(promise)) {
        return;
      }
      if (state != State.NEW) {
        promise.tryFailure(
            isActive() ? new AlreadyConnectedException() : new ConnectionPendingException());
        closeIfClosed();
        return;
      }
      state = State.CONNECTING;
      connecting = promise;
      SocketAddress bound = here != null ? here : local;
      EventLoop loop = eventLoop();
      Future<StreamChannel> open = opener.open(link, options.getConnectTimeoutMillis());
      open.addListener(
          done -> {
            if (!Tasks.later(loop, () -> finishConnect(open, promise, bound, there))
                && done.isSuccess()) {
              link.reset();
            }
          });
      promise.addListener(
          done -> {
            if (!done.isSuccess()) {
              open.cancel(false);
              close(voidPromise());
            }
          });
    }

    private void finishConnect(
        Future<StreamChannel> open,
        ChannelPromise promise,
        @Nullable SocketAddress here,
        SocketAddress there) {
      connecting = null;
      if (!open.isSuccess()) {
        promise.tryFailure(asConnectFailure(open.cause()));
      } else if (!promise.setUncancellable() || promise.isDone()) {
        link.reset();
      } else {
        connected(open.getNow(), here, there);
        promise.trySuccess();
        pipeline().fireChannelActive();
        serveLater();
      }
    }

    private static ConnectException asConnectFailure(Throwable cause) {
      if (cause instanceof ConnectException known) {
        return known;
      }
      ConnectException failure = new ConnectException(cause.getMessage());
      failure.initCause(cause);
      return failure;
    }

    void resumeWrites() {
      flush0();
    }

    void endOutput(ChannelPromise promise) {
      finishWrites();
      shutdownOutput(promise);
    }

    @Override
    public void close(ChannelPromise promise) {
      finishWrites();
      super.close(promise);
    }

    private void finishWrites() {
      ChannelOutboundBuffer writes = outboundBuffer();
      if (writes != null && isActive()) {
        writer.finish(writes);
      }
    }

    /** With {@code SO_LINGER}, the close waits that long for the send buffer to empty. */
    @Override
    protected @Nullable Executor prepareToClose() {
      int seconds = options.getSoLinger();
      if (seconds <= 0 || !isActive() || eventLoop().isShuttingDown()) {
        return null;
      }
      Promise<Void> sent = eventLoop().newPromise();
      Future<?> limit = eventLoop().schedule(() -> sent.trySuccess(null), seconds, SECONDS);
      sent.addListener(done -> limit.cancel(false));
      link.shutdownOutput(() -> sent.trySuccess(null));
      return close -> sent.addListener(done -> close.run());
    }
  }
}
