package dev.plait.websocket;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.embedded.EmbeddedChannel;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** A channel on a simulated clock, whose peer is the test. */
final class Wire implements AutoCloseable {
  /** The key is the sample of RFC 6455. */
  static final String REQUEST =
      """
      GET /mux?token=SECRET HTTP/1.1
      Host: example.com
      Connection: keep-alive, Upgrade
      Upgrade: WebSocket
      Sec-WebSocket-Version: 13
      Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==
      Authorization: SECRET

      """;

  final EmbeddedChannel channel = new EmbeddedChannel();

  private final ByteArrayOutputStream sent = new ByteArrayOutputStream();
  private final List<ChannelPromise> unread = new ArrayList<>();
  private boolean reading = true;

  Wire() {
    channel.freezeTime();
    channel.pipeline().addLast(new Sink());
  }

  static byte[] http(String text) {
    return text.replace("\n", "\r\n").getBytes(ISO_8859_1);
  }

  void add(ChannelHandler... handlers) {
    channel.pipeline().addLast(handlers);
    pass(0);
  }

  void receive(byte[]... parts) {
    channel.writeInbound(Unpooled.buffer().writeBytes(Frames.join(parts)));
    pass(0);
  }

  /** Returns what was sent since the last call. */
  byte[] sent() {
    pass(0);
    byte[] bytes = sent.toByteArray();
    sent.reset();
    return bytes;
  }

  String sentText() {
    return new String(sent(), ISO_8859_1);
  }

  /** While the peer does not read, no write completes. */
  void setReading(boolean reading) {
    this.reading = reading;
    while (reading && !unread.isEmpty()) {
      unread.remove(0).trySuccess();
    }
  }

  void pass(long millis) {
    channel.advanceTimeBy(millis, TimeUnit.MILLISECONDS);
    // A turn of the session may ask for another.
    for (int turn = 0; turn < 8; turn++) {
      channel.runPendingTasks();
    }
  }

  void hangUp() {
    channel.unsafe().close(channel.voidPromise());
    pass(0);
  }

  @Override
  public void close() {
    hangUp();
    channel.checkException();
  }

  private final class Sink extends ChannelOutboundHandlerAdapter {
    @Override
    public void write(ChannelHandlerContext ctx, Object message, ChannelPromise promise) {
      sent.writeBytes(ByteBufUtil.getBytes((ByteBuf) message));
      ((ByteBuf) message).release();
      if (reading) {
        promise.trySuccess();
      } else {
        unread.add(promise);
      }
    }
  }
}
