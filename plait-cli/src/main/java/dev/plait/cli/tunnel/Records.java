package dev.plait.cli.tunnel;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import java.io.IOException;
import java.net.ProtocolException;

/**
 * Gives a smux stream a reset. Bytes travel in records that start with their length, and an empty
 * record is the half-close. That leaves smux's one FIN to mean "gone".
 */
final class Records extends ChannelInboundHandlerAdapter {
  private int lengthBytes;
  private long length;
  private boolean ended;

  /** Writes the length of a record, whose bytes the caller writes next. */
  static void begin(Channel stream, int length) {
    stream.write(prefix(stream, length), stream.voidPromise());
  }

  static void end(Channel stream) {
    stream.writeAndFlush(prefix(stream, 0));
  }

  private static ByteBuf prefix(Channel stream, int length) {
    return stream.alloc().buffer(Integer.BYTES).writeInt(length);
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) throws IOException {
    ByteBuf in = (ByteBuf) message;
    try {
      while (in.isReadable()) {
        if (ended) {
          throw new ProtocolException("the peer sent bytes after the last record");
        } else if (lengthBytes < Integer.BYTES) {
          readLength(context, in);
        } else {
          int count = (int) Math.min(length, in.readableBytes());
          length -= count;
          lengthBytes = length == 0 ? 0 : lengthBytes;
          context.fireChannelRead(in.readRetainedSlice(count));
        }
      }
    } finally {
      in.release();
    }
  }

  private void readLength(ChannelHandlerContext context, ByteBuf in) {
    length = length << Byte.SIZE | in.readUnsignedByte();
    if (++lengthBytes == Integer.BYTES && length == 0) {
      ended = true;
      context.fireUserEventTriggered(ChannelInputShutdownEvent.INSTANCE);
    }
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) throws IOException {
    if (event instanceof ChannelInputShutdownEvent) {
      throw new IOException("the peer left the stream");
    }
    context.fireUserEventTriggered(event);
  }
}
