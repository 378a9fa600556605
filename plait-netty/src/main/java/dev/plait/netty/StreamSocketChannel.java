package dev.plait.netty;

import dev.plait.netty.socket.Addresses;
import dev.plait.netty.socket.Dial;
import dev.plait.netty.socket.Dial.Opener;
import dev.plait.netty.socket.SocketOptions;
import dev.plait.netty.socket.SocketReader;
import dev.plait.netty.socket.SocketWriter;
import dev.plait.netty.socket.Wakeup;
import dev.plait.netty.support.ShutdownWatch;
import dev.plait.netty.support.Tasks;
import io.netty.channel.AbstractChannel;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelMetadata;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.channel.ChannelPromise;
import io.netty.channel.EventLoop;
import io.netty.channel.socket.ServerSocketChannel;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.SocketChannelConfig;
import io.netty.util.concurrent.Future;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.nio.channels.AlreadyBoundException;
import java.nio.channels.AlreadyConnectedException;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.ConnectionPendingException;
import java.nio.channels.NotYetConnectedException;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A stream that behaves as a TCP socket, for a {@code Bootstrap} or a library that takes a channel
 * factory. Connecting it to any address opens a stream. It runs on the event loop that it is
 * registered with, which need not be its session's. Thread-safe, and no call blocks.
 *
 * <p>As on a socket, a write succeeds once it is copied to the send buffer ({@code SO_SNDBUF}).
 * {@code close} and {@code shutdownOutput} still send that buffer, and fail the writes that do not
 * fit in it. A reset or the session's end is a {@code SocketException}, whose cause is Plait's.
 *
 * @see StreamServerSocketChannel
 */
public final class StreamSocketChannel extends AbstractChannel implements SocketChannel {
  private static final ChannelMetadata METADATA = new ChannelMetadata(false, 16);

  /** In order; it may skip states but never goes back. */
  private enum State {
    NEW,
    CONNECTING,
    CONNECTED,
    /** Its close waits for {@code SO_LINGER}, and its handlers hear nothing until then. */
    LINGERING,
    CLOSED
  }

  private final Opener opener;
  private final SocketOptions options = new SocketOptions(this);
  private final Wakeup wakeup = new Wakeup(this, this::serve);
  private final StreamLink link = new StreamLink(options, wakeup);
  private final SocketReader reader = new SocketReader(this, options, link);
  private final SocketWriter writer = new SocketWriter(options, link);
  private final ShutdownWatch closer = ShutdownWatch.closing(this);

  private volatile State state = State.NEW;
  private volatile @Nullable StreamChannel stream;
  private volatile @Nullable InetSocketAddress local;
  private volatile @Nullable InetSocketAddress remote;
  private volatile boolean everRegistered;
  private @Nullable Dial dial;

  /** Makes a channel that opens its stream on {@code session}. */
  public StreamSocketChannel(SessionHandler session) {
    this(null, StreamLink.opener(Objects.requireNonNull(session, "session")));
  }

  /**
   * Makes a channel that opens its stream on a session of {@code pool}, dialling one if need be. So
   * a library that reconnects by itself outlives any one session.
   */
  public StreamSocketChannel(SessionHandlerPool pool) {
    this(null, StreamLink.opener(Objects.requireNonNull(pool, "pool")));
  }

  /** Call it on the event loop of {@code accepted}, which is not yet registered. */
  StreamSocketChannel(ServerSocketChannel server, StreamChannel accepted) {
    this(server, StreamLink.opener(accepted.session()));
    accepted.child.start(link);
    connected(accepted, server.localAddress(), null);
  }

  private StreamSocketChannel(@Nullable ServerSocketChannel server, Opener opener) {
    super(server);
    this.opener = opener;
  }

  private void connected(
      Channel opened, @Nullable SocketAddress here, @Nullable SocketAddress there) {
    dial = null;
    stream = (StreamChannel) opened;
    local = Addresses.complete(here, opened.localAddress());
    remote = Addresses.complete(there, opened.remoteAddress());
    state = State.CONNECTED;
    poll();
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
    State now = state;
    return now == State.CONNECTED || now == State.LINGERING;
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
    return writer.isShutdown() || !isActive();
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
          endInput();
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
          endInput();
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

  private void endInput() {
    reader.shutdown();
    wakeup.run();
  }

  private void serve() {
    if (dial != null) {
      dial.finish();
    }
    if (state == State.CONNECTED && reader.deliver()) {
      poll();
    }
    if (state == State.CONNECTED && reader.isBroken()) {
      reader.deliverFailure();
      socketUnsafe().resumeWrites();
      unsafe().close(unsafe().voidPromise());
    } else if (state == State.CONNECTED && writer.isWaiting()) {
      socketUnsafe().resumeWrites();
    }
  }

  /** Starts before any handler runs, since a reset drops the bytes that the stream still has. */
  private void poll() {
    if (everRegistered && state == State.CONNECTED && reader.poll()) {
      wakeup.run();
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
    everRegistered = true;
    closer.start(eventLoop());
    poll();
    wakeup.registering();
  }

  @Override
  protected void doDeregister() {
    closer.stop();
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
    reader.beginRead();
    poll();
  }

  @Override
  protected Object filterOutboundMessage(Object message) {
    return writer.filter(message);
  }

  @Override
  protected void doWrite(ChannelOutboundBuffer writes) throws IOException {
    if (!writer.write(writes)) {
      wakeup.run();
    }
  }

  @Override
  protected void doShutdownOutput() {
    writer.shutdown();
  }

  @Override
  protected void doDisconnect() {
    doClose();
  }

  @Override
  protected void doClose() {
    boolean wasActive = isActive();
    state = State.CLOSED;
    if (dial != null) {
      dial.abandon();
    }
    if (!wasActive) {
      return;
    }
    // A stream that the server dropped before any handler saw it must not seem to end well.
    if (!everRegistered || options.getSoLinger() == 0) {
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
        return;
      }
      SocketAddress bound = here != null ? here : local;
      Consumer<Channel> opened = channel -> connected(channel, bound, there);
      dial = new Dial(StreamSocketChannel.this, link, opener, promise, opened);
      state = State.CONNECTING;
      dial.watch(there, wakeup);
    }

    void resumeWrites() {
      flush0();
    }

    void endOutput(ChannelPromise promise) {
      writer.finish(this::flush0);
      shutdownOutput(promise);
    }

    @Override
    public void close(ChannelPromise promise) {
      if (isActive()) {
        writer.finish(this::flush0);
      }
      super.close(promise);
    }

    @Override
    protected @Nullable Executor prepareToClose() {
      int seconds = options.getSoLinger();
      if (seconds <= 0 || !isActive() || !isRegistered() || eventLoop().isShuttingDown()) {
        return null;
      }
      state = State.LINGERING;
      Future<Void> sent = writer.linger(eventLoop(), seconds);
      return close -> sent.addListener(done -> close.run());
    }
  }
}
