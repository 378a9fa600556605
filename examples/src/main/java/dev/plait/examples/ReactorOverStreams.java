package dev.plait.examples;

import dev.plait.netty.StreamServerSocketChannel;
import dev.plait.netty.StreamSocketChannel;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.EventLoopGroup;
import io.netty.resolver.NoopAddressResolverGroup;
import java.time.Duration;
import reactor.core.publisher.Mono;
import reactor.netty.DisposableServer;
import reactor.netty.http.client.HttpClient;
import reactor.netty.http.server.HttpServer;
import reactor.netty.resources.LoopResources;

/** Reactor Netty's HTTP server and client, with a stream for each connection. */
public final class ReactorOverStreams {
  private ReactorOverStreams() {}

  record StreamLoops(LoopResources loops, ChannelFactory<?> channels) implements LoopResources {
    @Override
    public EventLoopGroup onServer(boolean useNative) {
      return loops.onServer(useNative);
    }

    @Override
    public <C extends Channel> C onChannel(Class<C> type, EventLoopGroup group) {
      return type.cast(channels.newChannel());
    }
  }

  static HttpServer server(ChannelFactory<StreamServerSocketChannel> servers, LoopResources loops) {
    return HttpServer.create().runOn(new StreamLoops(loops, servers));
  }

  static HttpClient client(ChannelFactory<StreamSocketChannel> clients, LoopResources loops) {
    return HttpClient.create()
        .runOn(new StreamLoops(loops, clients))
        .resolver(NoopAddressResolverGroup.INSTANCE); // No name is looked up.
  }

  public static void main(String[] args) {
    LoopResources loops = LoopResources.create("http");
    try (StreamEnds ends = new StreamEnds()) {
      DisposableServer server =
          server(ends.servers, loops)
              .handle((request, reply) -> reply.sendString(Mono.just("hello, " + request.uri())))
              .bindNow();

      HttpClient client = client(ends.clients, loops);
      System.out.println(
          client
              .get()
              .uri("http://agent/reactor")
              .responseContent()
              .aggregate()
              .asString()
              .block());
      server.disposeNow();
    } finally {
      loops.disposeLater(Duration.ZERO, Duration.ofSeconds(10)).block();
    }
  }
}
