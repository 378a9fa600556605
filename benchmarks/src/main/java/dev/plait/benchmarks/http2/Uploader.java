package dev.plait.benchmarks.http2;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http2.DefaultHttp2DataFrame;
import io.netty.handler.codec.http2.Http2DataFrame;

/** Uploads one gibibyte after another. */
final class Uploader extends Worker {
  private static final int BLOCK_SIZE = 64 << 10;
  private static final int BLOCKS = (1 << 30) / BLOCK_SIZE;
  private static final int BLOCKS_IN_FLIGHT = 16;

  private final ByteBuf block = Unpooled.directBuffer(BLOCK_SIZE).writeZero(BLOCK_SIZE);
  private int unsent;
  private int inFlight;

  Uploader(Channel connection, Meter meter) {
    super(connection, meter, Service.UPLOAD);
  }

  @Override
  void begin(ChannelHandlerContext stream) {
    unsent = BLOCKS;
    refill(stream);
  }

  private void refill(ChannelHandlerContext stream) {
    while (unsent > 0 && inFlight < BLOCKS_IN_FLIGHT) {
      inFlight++;
      unsent--;
      stream
          .write(new DefaultHttp2DataFrame(block.retainedDuplicate(), unsent == 0))
          .addListener(
              write -> {
                if (write.isSuccess()) {
                  written(stream);
                } else {
                  meter.fail(write.cause());
                }
              });
    }
    stream.flush();
  }

  private void written(ChannelHandlerContext stream) {
    meter.sent(BLOCK_SIZE);
    if (--inFlight == BLOCKS_IN_FLIGHT / 2 && unsent > 0) {
      // Later, because this runs inside the flow controller's write loop.
      stream.executor().execute(() -> refill(stream));
    }
  }

  @Override
  void received(ChannelHandlerContext stream, Http2DataFrame receipt) {
    if (unsent > 0) {
      throw new IllegalStateException("the server answered before the upload ended");
    }
  }
}
