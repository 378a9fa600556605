package dev.plait.benchmarks.http2;

import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http2.DefaultHttp2DataFrame;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.DefaultHttp2HeadersFrame;
import io.netty.handler.codec.http2.Http2DataFrame;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.handler.codec.http2.Http2HeadersFrame;
import io.netty.handler.codec.http2.Http2StreamFrame;
import io.netty.util.AsciiString;
import io.netty.util.AttributeKey;

/** The bench service, with the request in the path: an echo, or else an upload. */
@ChannelHandler.Sharable
@SuppressWarnings("FutureReturnValueIgnored") // A failed write shows as a closed stream.
final class Service extends SimpleChannelInboundHandler<Http2StreamFrame> {
  static final AsciiString ECHO = AsciiString.cached("/e");
  static final AsciiString UPLOAD = AsciiString.cached("/s");

  private static final Http2Headers OK = new DefaultHttp2Headers().status(AsciiString.of("200"));
  private static final AttributeKey<Boolean> ECHOING = AttributeKey.valueOf("echoing");

  @Override
  protected void channelRead0(ChannelHandlerContext context, Http2StreamFrame frame) {
    if (frame instanceof Http2HeadersFrame request) {
      context.channel().attr(ECHOING).set(ECHO.contentEquals(request.headers().path()));
      context.write(new DefaultHttp2HeadersFrame(OK));
    } else if (frame instanceof Http2DataFrame data) {
      if (context.channel().attr(ECHOING).get()) {
        context.writeAndFlush(
            new DefaultHttp2DataFrame(data.content().retain(), data.isEndStream()));
      } else if (data.isEndStream()) {
        context.writeAndFlush(new DefaultHttp2DataFrame(true));
      }
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    context.close();
  }
}
