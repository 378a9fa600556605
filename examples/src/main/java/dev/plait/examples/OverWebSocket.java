package dev.plait.examples;

import dev.plait.config.Config;
import dev.plait.netty.SessionHandler;
import dev.plait.websocket.WebSocketHandler;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.HttpVersion;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.UUID;

/** yamux in the binary messages of a WebSocket, which browsers and HTTP proxies can carry. */
public final class OverWebSocket {
  private static final String TOKEN = "Bearer " + UUID.randomUUID();

  private OverWebSocket() {}

  public static void main(String[] args) throws Exception {
    try (NettyLoopback netty = new NettyLoopback()) {
      greet(netty, netty.listen(OverWebSocket::serve), "hello, WebSocket");
      greet(netty, netty.listen(OverWebSocket::serveHttp), "hello, HTTP server");
    }
  }

  private static void greet(NettyLoopback netty, InetSocketAddress address, String greeting)
      throws InterruptedException {
    SessionHandler session = SessionHandler.client(Config.defaults());
    netty.dial(address, pipeline -> connect(pipeline, address, session));
    System.out.println(Exchange.over(session, greeting));
    session.close().sync();
  }

  static void connect(ChannelPipeline pipeline, InetSocketAddress address, SessionHandler session) {
    URI uri = URI.create("ws://localhost:" + address.getPort() + "/");
    pipeline.addLast(WebSocketHandler.client(uri, session).header("Authorization", TOKEN));
  }

  static void serve(ChannelPipeline pipeline) {
    SessionHandler session = SessionHandler.server(Config.defaults(), new EchoHandler());
    pipeline.addLast(WebSocketHandler.server("/", session));
  }

  static void serveHttp(ChannelPipeline pipeline) {
    pipeline.addLast(new HttpServerCodec(), new Gate());
  }

  /** An HTTP server's own handler, which decides who gets a session. */
  private static final class Gate extends SimpleChannelInboundHandler<HttpRequest> {
    @Override
    protected void channelRead0(ChannelHandlerContext ctx, HttpRequest request) {
      if (hasToken(request)) {
        SessionHandler session = SessionHandler.server(Config.defaults(), new EchoHandler());
        ctx.pipeline().replace(this, null, WebSocketHandler.accept(request, session));
      } else {
        ctx.writeAndFlush(
                new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.FORBIDDEN))
            .addListener(ChannelFutureListener.CLOSE);
      }
    }

    private static boolean hasToken(HttpRequest request) {
      return MessageDigest.isEqual(
          request.headers().get("Authorization", "").getBytes(StandardCharsets.UTF_8),
          TOKEN.getBytes(StandardCharsets.UTF_8));
    }
  }
}
