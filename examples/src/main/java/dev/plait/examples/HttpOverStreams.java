package dev.plait.examples;

import static dev.plait.examples.NettyLoopback.initializer;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.plait.Session;
import dev.plait.config.Config;
import dev.plait.net.Sockets;
import dev.plait.netty.SessionHandler;
import dev.plait.netty.StreamChannel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpObjectAggregator;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.util.List;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.Response;

/**
 * OkHttp, with a stream for each of its connections, calls Netty's HTTP codec on child channels.
 */
public final class HttpOverStreams {
  private HttpOverStreams() {}

  public static void main(String[] args) throws IOException {
    ChannelHandler httpServer =
        initializer(
            stream ->
                stream.addLast(new HttpServerCodec(), new HttpObjectAggregator(8192), new Reply()));
    try (NettyLoopback netty = new NettyLoopback()) {
      InetSocketAddress address =
          netty.listen(tcp -> tcp.addLast(SessionHandler.server(Config.defaults(), httpServer)));
      try (Session session = Session.connect(address)) {
        OkHttpClient http =
            new OkHttpClient.Builder()
                .socketFactory(Sockets.socketFactory(session))
                .dns(name -> List.of(InetAddress.getLoopbackAddress()))
                .proxy(Proxy.NO_PROXY)
                .build();
        get(http, "/first");
        get(http, "/again");
        http.connectionPool().evictAll();
        get(http, "/anew");
        http.connectionPool().evictAll();
      }
    }
  }

  private static void get(OkHttpClient http, String path) throws IOException {
    Request request = new Request.Builder().url("http://agent.invalid" + path).build();
    try (Response response = http.newCall(request).execute()) {
      System.out.println(response.code() + " " + response.body().string());
    }
  }

  private static final class Reply extends SimpleChannelInboundHandler<FullHttpRequest> {
    @Override
    protected void channelRead0(ChannelHandlerContext ctx, FullHttpRequest request) {
      long id = ((StreamChannel) ctx.channel()).streamId();
      FullHttpResponse response =
          new DefaultFullHttpResponse(
              HttpVersion.HTTP_1_1, HttpResponseStatus.OK, ctx.alloc().buffer());
      response.content().writeCharSequence(request.uri() + " on stream " + id, UTF_8);
      HttpUtil.setContentLength(response, response.content().readableBytes());
      ctx.writeAndFlush(response).addListener(ChannelFutureListener.FIRE_EXCEPTION_ON_FAILURE);
    }
  }
}
