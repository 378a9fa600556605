package dev.plait.examples;

import dev.plait.netty.StreamServerSocketChannel;
import dev.plait.netty.StreamSocketChannel;
import io.netty.channel.ChannelFactory;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpClientAgent;
import io.vertx.core.http.HttpClientBuilder;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.net.AddressResolver;
import io.vertx.core.net.SocketAddress;
import java.util.List;

/** Vert.x's HTTP server and client, with a stream for each connection. */
public final class VertxOverStreams {
  private VertxOverStreams() {}

  static Vertx vertx(
      ChannelFactory<StreamServerSocketChannel> servers,
      ChannelFactory<StreamSocketChannel> clients) {
    return Vertx.builder().withTransport(new VertxTransport(servers, clients)).build();
  }

  static HttpClientBuilder client(Vertx vertx) {
    // Every name gets this address, so none is looked up. Nothing is dialled there.
    List<SocketAddress> label = List.of(SocketAddress.inetSocketAddress(80, "127.0.0.1"));
    return vertx
        .httpClientBuilder()
        .withAddressResolver(AddressResolver.mappingResolver(name -> label));
  }

  public static void main(String[] args) {
    try (StreamEnds ends = new StreamEnds()) {
      Vertx vertx = vertx(ends.servers, ends.clients);
      try {
        vertx
            .createHttpServer()
            .requestHandler(request -> request.response().end("hello, " + request.uri()))
            .listen(80)
            .await();

        HttpClientAgent client = client(vertx).build();
        System.out.println(
            client
                .request(HttpMethod.GET, "agent", "/vertx")
                .compose(request -> request.send().compose(HttpClientResponse::body))
                .await());
        client.close().await();
      } finally {
        vertx.close().await();
      }
    }
  }
}
