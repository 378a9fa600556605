package dev.plait.benchmarks.http2;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpScheme;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.DefaultHttp2HeadersFrame;
import io.netty.handler.codec.http2.Http2DataFrame;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.handler.codec.http2.Http2StreamChannelBootstrap;
import io.netty.util.AsciiString;

/** Works on one stream at a time, and opens the next when the server has ended it. */
@ChannelHandler.Sharable
@SuppressWarnings("FutureReturnValueIgnored") // A failed write shows as a closed stream.
abstract class Worker extends SimpleChannelInboundHandler<Http2DataFrame> {
  final Meter meter;
  private final Http2StreamChannelBootstrap streams;
  private final Http2Headers request;

  Worker(Channel connection, Meter meter, AsciiString path) {
    this.meter = meter;
    streams = new Http2StreamChannelBootstrap(connection);
    request =
        new DefaultHttp2Headers()
            .method(HttpMethod.POST.asciiName())
            .scheme(HttpScheme.HTTP.name())
            .path(path);
    connection
        .closeFuture()
        .addListener(closed -> meter.fail(new IllegalStateException("the connection closed")));
  }

  abstract void begin(ChannelHandlerContext stream);

  abstract void received(ChannelHandlerContext stream, Http2DataFrame data);

  final void open() {
    streams
        .handler(this)
        .open()
        .addListener(
            opened -> {
              if (!opened.isSuccess()) {
                meter.fail(opened.cause());
              }
            });
  }

  @Override
  public final void channelActive(ChannelHandlerContext stream) {
    stream.write(new DefaultHttp2HeadersFrame(request));
    begin(stream);
  }

  @Override
  protected final void channelRead0(ChannelHandlerContext stream, Http2DataFrame data) {
    received(stream, data);
    if (data.isEndStream()) {
      open();
    }
  }

  @Override
  public final void exceptionCaught(ChannelHandlerContext stream, Throwable cause) {
    meter.fail(cause);
  }
}
