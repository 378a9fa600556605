package dev.plait.websocket;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.plait.config.Protocol;
import dev.plait.error.ConnectionLostException;
import dev.plait.error.ProtocolViolationException;
import dev.plait.error.SessionClosedException;
import dev.plait.netty.SessionHandler;
import dev.plait.netty.carrier.EndsOutput;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.ChannelInputShutdownReadComplete;
import io.netty.channel.socket.DuplexChannel;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.Promise;
import java.io.IOException;

/**
 * Makes an open WebSocket look like a socket to the session above it. A Close frame stands for the
 * end of the bytes, in each direction.
 */
final class Carrier extends ChannelDuplexHandler implements EndsOutput, FrameReader.Listener {
  private enum Input {
    OPEN,
    /** The peer's Close frame has come, and nothing follows it. */
    CLOSED,
    /** The peer broke the protocol, and may still be sending. */
    VIOLATED
  }

  /** How long the last Close frame may hold up the close of the channel. A guess. */
  private static final long LINGER_MILLIS = 1000;

  private final SessionHandler session;
  private final FrameReader reader;
  private Input input = Input.OPEN;

  /** The code that answers the end of the input. */
  private int answer;

  /** The session has ended its output in good order, but the Close frame is yet to be sent. */
  private boolean closeHeldBack;

  // Netty calls handlerAdded before anything else.
  @SuppressWarnings("NullAway.Init")
  private ChannelHandlerContext context;

  @SuppressWarnings("NullAway.Init")
  private FrameWriter writer;

  @SuppressWarnings("NullAway.Init")
  private Payloads payloads;

  @SuppressWarnings("NullAway.Init")
  private Promise<Void> peerDone;

  Carrier(SessionHandler session, boolean client) {
    this.session = session;
    reader = new FrameReader(!client);
  }

  @Override
  public void handlerAdded(ChannelHandlerContext ctx) {
    context = ctx;
    writer = new FrameWriter(ctx);
    payloads = new Payloads(ctx);
    peerDone = ctx.executor().newPromise();
  }

  @Override
  public void channelRead(ChannelHandlerContext ctx, Object message) {
    if (!(message instanceof ByteBuf received)) {
      // The HTTP codec's mark for the end of the upgrade.
      ReferenceCountUtil.release(message);
      return;
    }
    ByteBuf bytes = writable(received);
    try {
      reader.read(bytes, this);
    } catch (Violation e) {
      endInput(Input.VIOLATED, e.closeCode);
      fail(new ProtocolViolationException(String.valueOf(e.getMessage())));
    } finally {
      bytes.release();
      payloads.flush();
    }
  }

  private ByteBuf writable(ByteBuf bytes) {
    if (!bytes.isReadOnly()) {
      return bytes;
    }
    try {
      return context.alloc().buffer(bytes.readableBytes()).writeBytes(bytes);
    } finally {
      bytes.release();
    }
  }

  @Override
  public void payload(ByteBuf in, int index, int length) {
    payloads.add(in, index, length);
  }

  @Override
  public void ping(byte[] payload) {
    writer.pong(payload);
  }

  /** The answer waits for the session, which first takes in all that came before. */
  @Override
  public void closed(Close close) {
    endInput(Input.CLOSED, close.code());
    peerDone.trySuccess(null);
    if (close.isOrderly()) {
      context.fireUserEventTriggered(ChannelInputShutdownReadComplete.INSTANCE);
    } else {
      fail(new ConnectionLostException(close.describe(), null));
    }
  }

  private void endInput(Input how, int code) {
    payloads.flush();
    input = how;
    answer = code;
  }

  /** Passes the session's own TLS by, which would take this for a failure of its handshake. */
  private void fail(IOException cause) {
    ChannelHandlerContext above = context.pipeline().context(session);
    if (above != null) {
      session.exceptionCaught(above, cause);
    }
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext ctx, Object event) {
    if (event instanceof ChannelInputShutdownEvent) {
      peerHungUp();
    }
    ctx.fireUserEventTriggered(event);
  }

  @Override
  public void channelInactive(ChannelHandlerContext ctx) {
    peerHungUp();
    ctx.fireChannelInactive();
  }

  /** Between messages this passes for a socket's end: Go's NetConn often sends no Close frame. */
  private void peerHungUp() {
    if (reader.isMidMessage()) {
      fail(new IOException("it ended in the middle of a WebSocket message"));
    }
    peerDone.trySuccess(null);
  }

  @Override
  public void write(ChannelHandlerContext ctx, Object message, ChannelPromise promise) {
    if (message instanceof ByteBuf bytes) {
      writer.write(bytes, promise);
    } else {
      ctx.write(message, promise);
    }
  }

  /** The session then waits, for a bounded time, for the peer's Close frame to end its input. */
  @Override
  public boolean endOutput() {
    int code = closeCode(CloseCodes.NORMAL);
    // A Close frame stops the peer's writes, and Go's smux 2 fails a read that it cannot report.
    closeHeldBack = code == CloseCodes.NORMAL && session.config().protocol() == Protocol.SMUX2;
    if (!closeHeldBack) {
      writer.close(code);
    }
    return !closeHeldBack;
  }

  private int closeCode(int withoutFault) {
    SessionClosedException cause = session.closeCause().orElse(null);
    if (input != Input.OPEN) {
      return answer;
    } else if (cause == null || cause.getClass() == SessionClosedException.class) {
      return withoutFault;
    }
    return cause instanceof ProtocolViolationException
        ? CloseCodes.PROTOCOL_ERROR
        : CloseCodes.INTERNAL_ERROR;
  }

  @Override
  public void close(ChannelHandlerContext ctx, ChannelPromise promise) {
    ChannelFuture sent =
        writer.close(closeCode(closeHeldBack ? CloseCodes.NORMAL : CloseCodes.GOING_AWAY));
    if (!ctx.channel().isActive() || ctx.executor().isShuttingDown()) {
      ctx.close(promise);
    } else if (input == Input.VIOLATED && ctx.channel() instanceof DuplexChannel socket) {
      // A close with input unread would reset the connection, and could destroy the Close frame.
      sent.addListener(done -> socket.shutdownOutput());
      closeAfter(peerDone, promise);
    } else if (input != Input.OPEN) {
      closeAfter(sent, promise);
    } else if (closeHeldBack) {
      closeAfter(peerDone, promise);
    } else {
      // The session has done the waiting, or was aborted.
      ctx.close(promise);
    }
  }

  private void closeAfter(Future<?> awaited, ChannelPromise promise) {
    Promise<Void> due = context.executor().newPromise();
    Future<?> timer =
        context.executor().schedule(() -> due.trySuccess(null), LINGER_MILLIS, MILLISECONDS);
    awaited.addListener(done -> due.trySuccess(null));
    due.addListener(
        done -> {
          timer.cancel(false);
          context.close(promise);
        });
  }
}
