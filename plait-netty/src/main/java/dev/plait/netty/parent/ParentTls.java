package dev.plait.netty.parent;

import dev.plait.config.Config;
import dev.plait.error.EncryptionException;
import dev.plait.error.SessionClosedException;
import dev.plait.netty.support.Futures;
import dev.plait.secure.Encryption;
import dev.plait.secure.internal.TlsFailures;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.channel.PendingWriteQueue;
import io.netty.handler.ssl.NotSslRecordException;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslHandshakeTimeoutException;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.Promise;
import java.io.IOException;
import java.net.SocketAddress;
import java.nio.channels.ClosedChannelException;
import java.time.Duration;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSession;
import org.jspecify.annotations.Nullable;

/**
 * Sits below a session that is encrypted. It adds the SslHandler once the dialled name is known,
 * and lets no byte pass either way until the peer has been checked.
 */
public final class ParentTls extends ChannelDuplexHandler {
  /** A fatal TLS alert. */
  private static final byte[] UNEXPECTED_MESSAGE = {21, 3, 3, 0, 2, 2, 10};

  private final Encryption encryption;
  private final boolean client;
  private final Duration timeout;
  private final Promise<Void> handshake;
  private boolean adding;
  private @Nullable SocketAddress dialled;
  private @Nullable SslHandler tls;
  private @Nullable PendingWriteQueue early;
  private volatile @Nullable SSLSession session;

  private ParentTls(
      Encryption encryption, boolean client, Duration timeout, Promise<Void> handshake) {
    this.encryption = encryption;
    this.client = client;
    this.timeout = timeout;
    this.handshake = handshake;
  }

  /** Returns null if the config has no encryption. Either way it completes {@code handshake}. */
  public static @Nullable ParentTls of(
      Config config,
      boolean client,
      Promise<Void> handshake,
      Future<SessionClosedException> closed) {
    Encryption encryption = config.encryption().orElse(null);
    if (encryption == null) {
      handshake.setSuccess(null);
      return null;
    }
    closed.addListener(done -> handshake.tryFailure(closed.getNow()));
    return new ParentTls(encryption, client, config.handshakeTimeout(), handshake);
  }

  /** Null until the peer is authenticated. */
  public @Nullable SSLSession session() {
    return session;
  }

  @Override
  public void handlerAdded(ChannelHandlerContext ctx) {
    if (ctx.channel().isActive()) {
      adding = true;
      start(ctx);
      adding = false;
    }
  }

  @Override
  public void connect(
      ChannelHandlerContext ctx,
      SocketAddress remote,
      SocketAddress local,
      ChannelPromise promise) {
    dialled = remote;
    ctx.connect(remote, local, promise);
  }

  @Override
  public void channelActive(ChannelHandlerContext ctx) {
    if (tls == null) {
      start(ctx);
    }
    ctx.fireChannelActive();
  }

  private void start(ChannelHandlerContext ctx) {
    try {
      SocketAddress peer = dialled != null ? dialled : ctx.channel().remoteAddress();
      SslHandler added = SslHandlers.create(encryption, client, peer, ctx.alloc());
      added.setHandshakeTimeoutMillis(timeout.isZero() ? 0 : Math.max(1, timeout.toMillis()));
      added.handshakeFuture().addListener(done -> finish(ctx, added, done));
      tls = added;
      ctx.pipeline().addBefore(ctx.name(), null, added);
    } catch (SSLException | RuntimeException e) {
      fail(ctx, TlsFailures.inHandshake(e));
    }
  }

  private void finish(ChannelHandlerContext ctx, SslHandler handler, Future<?> outcome) {
    if (session != null) {
      return;
    }
    if (outcome.cause() instanceof NotSslRecordException) {
      // The SslHandler would hang up in silence, and leave the peer to guess why.
      ctx.pipeline().context(handler).writeAndFlush(Unpooled.wrappedBuffer(UNEXPECTED_MESSAGE));
    }
    if (!outcome.isSuccess()) {
      fail(ctx, explainHandshake(outcome.cause()));
      return;
    }
    try {
      encryption.checkPeer(handler.engine());
    } catch (SSLException e) {
      fail(ctx, TlsFailures.inHandshake(e));
      return;
    }
    session = handler.engine().getSession();
    if (early != null) {
      early.removeAndWriteAll();
      ctx.flush();
    }
    handshake.trySuccess(null);
  }

  private void fail(ChannelHandlerContext ctx, EncryptionException failure) {
    if (adding) {
      // The session's handler is not yet ready to hear it.
      ctx.executor().execute(() -> ctx.fireExceptionCaught(failure));
    } else {
      ctx.fireExceptionCaught(failure);
    }
  }

  private EncryptionException explainHandshake(Throwable failure) {
    IOException cause = Futures.asIoException(failure);
    if (cause instanceof SslHandshakeTimeoutException) {
      return TlsFailures.timedOut(timeout);
    }
    if (cause instanceof NotSslRecordException) {
      return TlsFailures.plainPeer();
    }
    return cause instanceof SSLException
        ? TlsFailures.inHandshake(cause)
        : TlsFailures.hungUp(cause);
  }

  @Override
  public void channelRead(ChannelHandlerContext ctx, Object message) {
    SslHandler handler = tls;
    if (session == null && handler != null && handler.handshakeFuture().isSuccess()) {
      // A future's listeners may be put off until after the first bytes.
      finish(ctx, handler, handler.handshakeFuture());
    }
    if (session != null) {
      ctx.fireChannelRead(message);
    } else {
      ReferenceCountUtil.release(message);
    }
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext ctx) {
    if (session != null) {
      // Netty's native engine sends the alert for a bad record, but throws only at the next flush.
      ctx.flush();
    }
    ctx.fireChannelReadComplete();
  }

  @Override
  public void write(ChannelHandlerContext ctx, Object message, ChannelPromise promise) {
    if (session != null) {
      ctx.write(message, promise);
      return;
    }
    early = early == null ? new PendingWriteQueue(ctx) : early;
    early.add(message, promise);
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext ctx, Throwable failure) {
    if (session == null) {
      fail(ctx, explainHandshake(failure));
    } else if (Futures.asIoException(failure) instanceof SSLException cause) {
      ctx.fireExceptionCaught(TlsFailures.afterHandshake(cause));
    } else {
      ctx.fireExceptionCaught(failure);
    }
  }

  /** Passes the SslHandler by: it would wait to say close_notify, which an orderly end has said. */
  @Override
  public void close(ChannelHandlerContext ctx, ChannelPromise promise) {
    ChannelHandlerContext below = tls == null ? null : ctx.pipeline().context(tls);
    (below == null ? ctx : below).close(promise);
  }

  @Override
  public void handlerRemoved(ChannelHandlerContext ctx) {
    if (early != null) {
      early.removeAndFailAll(new ClosedChannelException());
    }
  }
}
