package dev.plait.websocket;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.plait.error.ConnectionLostException;
import dev.plait.error.SessionClosedException;
import dev.plait.netty.carrier.FailedStart;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerAdapter;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.channel.socket.ChannelInputShutdownReadComplete;
import io.netty.handler.codec.http.HttpMessage;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.websocketx.WebSocket13FrameEncoder;
import io.netty.handler.ssl.NotSslRecordException;
import io.netty.handler.ssl.SslHandshakeCompletionEvent;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.concurrent.Future;
import java.net.SocketAddress;
import java.nio.channels.ClosedChannelException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What both ends do until the HTTP exchange is over. The session is added only then, whatever the
 * outcome, which is what makes its calls wait.
 */
abstract class Upgrade extends ChannelDuplexHandler {
  private enum State {
    INACTIVE,
    EXCHANGING,
    UPGRADED,
    FAILED
  }

  private static final String HUNG_UP = "the peer closed the connection";

  final Terms terms;

  private final boolean client;

  /** What the HTTP codec gives up as it is removed: at most the rest of one read. */
  private final List<ByteBuf> firstFrames = new ArrayList<>();

  private State state = State.INACTIVE;
  private @Nullable ConnectionLostException failure;
  private @Nullable Future<?> timer;
  private @Nullable Future<?> connecting;
  private @Nullable ChannelFutureListener onClose;

  Upgrade(Terms terms, boolean client) {
    this.terms = terms;
    this.client = client;
  }

  /** Called once, when the channel is active. */
  abstract void begin(ChannelHandlerContext ctx);

  /** Takes the head of the peer's request or response. */
  abstract void receive(ChannelHandlerContext ctx, HttpMessage head);

  @Override
  public final void handlerAdded(ChannelHandlerContext ctx) {
    onClose =
        closed -> {
          if (connecting == null) {
            endSession(ctx);
          } else {
            // A connect that fails may close the channel before it says why.
            connecting.addListener(done -> endSession(ctx));
          }
        };
    ctx.channel().closeFuture().addListener(onClose);
    if (ctx.channel().isActive()) {
      start(ctx);
    }
  }

  @Override
  public final void channelActive(ChannelHandlerContext ctx) {
    start(ctx);
    ctx.fireChannelActive();
  }

  private void start(ChannelHandlerContext ctx) {
    if (state != State.INACTIVE) {
      return;
    }
    state = State.EXCHANGING;
    Duration limit = terms.session.config().handshakeTimeout();
    if (!limit.isZero()) {
      String what = client ? "no HTTP response" : "no HTTP request";
      String reason = what + " came within " + limit.toMillis() + " ms (handshakeTimeout)";
      timer = ctx.executor().schedule(() -> fail(ctx, reason), limit.toNanos(), NANOSECONDS);
    }
    try {
      begin(ctx);
      ctx.channel().config().setAutoRead(true);
    } catch (RuntimeException e) {
      exceptionCaught(ctx, e);
    }
  }

  @Override
  public final void channelRead(ChannelHandlerContext ctx, Object message) {
    if (state == State.UPGRADED && message instanceof ByteBuf bytes) {
      firstFrames.add(bytes);
      return;
    }
    try {
      if (state == State.EXCHANGING && message instanceof HttpMessage head) {
        receive(ctx, head);
      }
    } finally {
      ReferenceCountUtil.release(message);
    }
  }

  /** Swaps {@code http}, and this handler, for the WebSocket and the session. */
  final void succeed(ChannelHandlerContext ctx, List<ChannelHandler> http) {
    if (state != State.EXCHANGING) {
      return;
    }
    state = State.UPGRADED;
    cancelTimer();
    ctx.channel().closeFuture().removeListener(onClose);
    try {
      http.forEach(ctx.pipeline()::remove);
      Carrier carrier = new Carrier(terms.session, client);
      ctx.pipeline()
          .addAfter(ctx.name(), null, carrier)
          .addAfter(ctx.name(), null, new WebSocket13FrameEncoder(client))
          .addAfter(ctx.pipeline().context(carrier).name(), null, terms.session);
    } catch (RuntimeException e) {
      // Such as a session that is already in use, and so is not ours to end.
      firstFrames.forEach(ByteBuf::release);
      terms.upgraded.tryFailure(e);
      ctx.close();
      return;
    }
    ctx.pipeline().remove(this);
    firstFrames.forEach(ctx::fireChannelRead);
    ctx.fireChannelReadComplete();
    terms.upgraded.trySuccess(null);
  }

  final void fail(ChannelHandlerContext ctx, String reason) {
    note(reason, null);
    ctx.close();
  }

  /** The timer still runs, in case the peer does not take the response. */
  final void refuse(ChannelHandlerContext ctx, HttpResponse response, String reason) {
    note(reason, null);
    ctx.writeAndFlush(response).addListener(written -> ctx.close());
  }

  private void note(Throwable cause) {
    if (cause instanceof NotSslRecordException) {
      // Its message may be a dump of a plain request, with its secrets.
      note("the peer does not speak TLS", null);
    } else if (cause instanceof ClosedChannelException) {
      note("the connection was closed", cause);
    } else {
      note(Objects.requireNonNullElse(cause.getMessage(), cause.toString()), cause);
    }
  }

  /** The first reason stands. */
  private ConnectionLostException note(String reason, @Nullable Throwable cause) {
    if (failure == null) {
      state = State.FAILED;
      failure = new ConnectionLostException("the WebSocket upgrade failed: " + reason, cause);
    }
    return failure;
  }

  private void endSession(ChannelHandlerContext ctx) {
    cancelTimer();
    ConnectionLostException cause =
        note(client && state == State.INACTIVE ? "no connection was made" : HUNG_UP, null);
    try {
      ctx.pipeline().addLast(new Failed(cause), terms.session);
    } finally {
      terms.upgraded.tryFailure(cause);
    }
  }

  private void cancelTimer() {
    if (timer != null) {
      timer.cancel(false);
    }
  }

  @Override
  public final void connect(
      ChannelHandlerContext ctx,
      SocketAddress remote,
      SocketAddress local,
      ChannelPromise promise) {
    ChannelPromise connected = promise.unvoid();
    connecting = connected;
    connected.addListener(
        done -> {
          if (!done.isSuccess()) {
            exceptionCaught(ctx, done.cause());
          }
        });
    ctx.connect(remote, local, connected);
  }

  @Override
  public final void close(ChannelHandlerContext ctx, ChannelPromise promise) {
    if (state == State.EXCHANGING) {
      note("this end closed the channel", null);
    }
    ctx.close(promise);
  }

  @Override
  public final void userEventTriggered(ChannelHandlerContext ctx, Object event) {
    if (event instanceof SslHandshakeCompletionEvent tls && !tls.isSuccess()) {
      // The SslHandler closes the channel before it throws.
      note(tls.cause());
    } else if (event instanceof ChannelInputShutdownReadComplete) {
      fail(ctx, HUNG_UP);
    }
    ctx.fireUserEventTriggered(event);
  }

  @Override
  public final void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
    note(cause);
    ctx.close();
  }

  private static final class Failed extends ChannelHandlerAdapter implements FailedStart {
    private final SessionClosedException cause;

    Failed(SessionClosedException cause) {
      this.cause = cause;
    }

    @Override
    public SessionClosedException cause() {
      return cause;
    }
  }
}
