package dev.plait.benchmarks.http2;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http2.DefaultHttp2DataFrame;
import io.netty.handler.codec.http2.Http2DataFrame;
import java.util.Arrays;

/** Has one small message after another echoed: all on one stream, or each on its own. */
final class Caller extends Worker {
  private final byte[] message = new byte[64];
  private final byte[] reply = new byte[message.length];
  private final boolean streamPerCall;
  private int replied;
  private long sentAt;

  Caller(Channel connection, Meter meter, boolean streamPerCall) {
    super(connection, meter, Service.ECHO);
    this.streamPerCall = streamPerCall;
  }

  @Override
  void begin(ChannelHandlerContext stream) {
    message[0]++;
    replied = 0;
    sentAt = System.nanoTime();
    ByteBuf content = stream.alloc().ioBuffer(message.length).writeBytes(message);
    var unused = stream.writeAndFlush(new DefaultHttp2DataFrame(content, streamPerCall));
  }

  @Override
  void received(ChannelHandlerContext stream, Http2DataFrame data) {
    int length = data.content().readableBytes();
    data.content().readBytes(reply, replied, length);
    replied += length;
    if (length == 0 || replied < reply.length) {
      return;
    }
    if (!Arrays.equals(message, reply)) {
      throw new IllegalStateException("an echo differs from what was sent");
    }
    meter.called(System.nanoTime() - sentAt);
    if (!streamPerCall) {
      begin(stream);
    }
  }
}
