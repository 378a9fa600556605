package dev.plait.websocket;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.handler.codec.http.websocketx.BinaryWebSocketFrame;
import io.netty.handler.codec.http.websocketx.CloseWebSocketFrame;
import io.netty.handler.codec.http.websocketx.PongWebSocketFrame;
import io.netty.util.concurrent.PromiseCombiner;
import java.nio.channels.ClosedChannelException;
import org.jspecify.annotations.Nullable;

/** Hands frames to Netty's encoder, and none after a Close frame. */
final class FrameWriter {
  /** The most that coder/websocket reads by default. Netty's decoder takes twice as much. */
  static final int MAX_MESSAGE = 32 * 1024;

  private final ChannelHandlerContext ctx;
  private @Nullable ChannelFuture closeFrame;
  private boolean pongInFlight;
  private byte @Nullable [] nextPong;

  FrameWriter(ChannelHandlerContext ctx) {
    this.ctx = ctx;
  }

  void write(ByteBuf bytes, ChannelPromise promise) {
    if (closeFrame != null) {
      bytes.release();
      promise.tryFailure(new ClosedChannelException());
    } else if (!bytes.isReadable()) {
      ctx.write(bytes, promise);
    } else if (bytes.readableBytes() <= MAX_MESSAGE) {
      ctx.write(new BinaryWebSocketFrame(bytes), promise);
    } else {
      writeInPieces(bytes, promise);
    }
  }

  private void writeInPieces(ByteBuf bytes, ChannelPromise promise) {
    PromiseCombiner pieces = new PromiseCombiner(ctx.executor());
    try {
      while (bytes.isReadable()) {
        ByteBuf piece = bytes.readRetainedSlice(Math.min(bytes.readableBytes(), MAX_MESSAGE));
        pieces.add(ctx.write(new BinaryWebSocketFrame(piece)));
      }
    } finally {
      bytes.release();
    }
    pieces.finish(promise);
  }

  /** While a pong waits for the peer to read, only the latest ping is kept (section 5.5.3). */
  void pong(byte[] payload) {
    if (pongInFlight) {
      nextPong = payload;
    } else if (closeFrame == null) {
      pongInFlight = true;
      ctx.writeAndFlush(new PongWebSocketFrame(Unpooled.wrappedBuffer(payload)))
          .addListener(written -> pongWritten());
    }
  }

  private void pongWritten() {
    byte[] next = nextPong;
    pongInFlight = false;
    nextPong = null;
    if (next != null) {
      pong(next);
    }
  }

  /** Sends a Close frame unless one has been sent, and returns the future of that one. */
  ChannelFuture close(int code) {
    if (closeFrame == null) {
      ChannelPromise written = ctx.newPromise();
      closeFrame = written;
      ctx.writeAndFlush(
          code == CloseCodes.NONE ? new CloseWebSocketFrame() : new CloseWebSocketFrame(code, ""),
          written);
    }
    return closeFrame;
  }
}
