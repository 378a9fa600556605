package dev.plait.examples;

import dev.plait.config.Config;
import dev.plait.netty.SessionHandler;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPipeline;
import io.netty.handler.codec.MessageToMessageCodec;
import io.netty.handler.codec.http.HttpClientCodec;
import io.netty.handler.codec.http.HttpObjectAggregator;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.websocketx.BinaryWebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocketClientProtocolConfig;
import io.netty.handler.codec.http.websocketx.WebSocketClientProtocolHandler;
import io.netty.handler.codec.http.websocketx.WebSocketClientProtocolHandler.ClientHandshakeStateEvent;
import io.netty.handler.codec.http.websocketx.WebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocketServerProtocolConfig;
import io.netty.handler.codec.http.websocketx.WebSocketServerProtocolHandler;
import io.netty.handler.codec.http.websocketx.WebSocketServerProtocolHandler.HandshakeComplete;
import java.net.InetSocketAddress;
import java.util.List;

/** yamux in the binary messages of a WebSocket, which browsers and HTTP proxies can carry. */
public final class OverWebSocket {
  /** A peer may put a whole batch of yamux frames into one message. */
  private static final int MAX_RECEIVED = 1 << 20;

  /** What Netty's decoder takes by default. */
  private static final int MAX_SENT = 1 << 16;

  private OverWebSocket() {}

  public static void main(String[] args) throws Exception {
    try (NettyLoopback netty = new NettyLoopback()) {
      InetSocketAddress address = netty.listen(OverWebSocket::serve);
      SessionHandler session = SessionHandler.client(Config.defaults());
      Channel connection = netty.dial(address, pipeline -> connect(pipeline, address, session));
      System.out.println(Exchange.over(session, "hello, WebSocket"));
      connection.close().sync();
    }
  }

  static void serve(ChannelPipeline pipeline) {
    pipeline.addLast(
        new HttpServerCodec(),
        new HttpObjectAggregator(8192),
        new WebSocketServerProtocolHandler(
            WebSocketServerProtocolConfig.newBuilder().maxFramePayloadLength(MAX_RECEIVED).build()),
        new Bytes(SessionHandler.server(Config.defaults(), new EchoHandler())));
  }

  static void connect(ChannelPipeline pipeline, InetSocketAddress address, SessionHandler session) {
    pipeline.addLast(
        new HttpClientCodec(),
        new HttpObjectAggregator(8192),
        new WebSocketClientProtocolHandler(
            WebSocketClientProtocolConfig.newBuilder()
                .webSocketUri("ws://localhost:" + address.getPort() + "/")
                .maxFramePayloadLength(MAX_RECEIVED)
                .build()),
        new Bytes(session));
  }

  /** Turns messages into bytes and back, and starts the session once the handshake is done. */
  private static final class Bytes extends MessageToMessageCodec<WebSocketFrame, ByteBuf> {
    private final SessionHandler session;

    Bytes(SessionHandler session) {
      this.session = session;
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext ctx, Object event) {
      if (event instanceof HandshakeComplete
          || event == ClientHandshakeStateEvent.HANDSHAKE_COMPLETE) {
        ctx.pipeline().addLast(session);
      }
      ctx.fireUserEventTriggered(event);
    }

    @Override
    protected void decode(ChannelHandlerContext ctx, WebSocketFrame frame, List<Object> out) {
      out.add(frame.content().retain());
    }

    @Override
    protected void encode(ChannelHandlerContext ctx, ByteBuf bytes, List<Object> out) {
      do {
        int length = Math.min(bytes.readableBytes(), MAX_SENT);
        out.add(new BinaryWebSocketFrame(bytes.readRetainedSlice(length)));
      } while (bytes.isReadable());
    }
  }
}
