package dev.plait.examples;

import dev.plait.netty.StreamServerSocketChannel;
import io.lettuce.core.ClientOptions;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.SocketOptions;
import io.lettuce.core.api.StatefulRedisConnection;
import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.ChannelFactory;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.socket.nio.NioSocketChannel;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;

/** Lettuce, which picks its own channel class, talks to a Redis at the far end of a session. */
public final class LettuceOverStreams {
  private LettuceOverStreams() {}

  static RedisClient client(Path path) {
    RedisClient client = RedisClient.create(RedisURI.Builder.socket(path.toString()).build());
    // Or Lettuce warns, at each connection, that this socket has no TCP keep-alive.
    SocketOptions notTcp = SocketOptions.builder().keepAlive(false).build();
    client.setOptions(ClientOptions.builder().socketOptions(notTcp).build());
    return client;
  }

  static void forwardTo(
      InetSocketAddress redis,
      ChannelFactory<StreamServerSocketChannel> servers,
      EventLoopGroup nio) {
    Bootstrap tcp = new Bootstrap().channel(NioSocketChannel.class).remoteAddress(redis);
    new ServerBootstrap()
        .group(nio)
        .channelFactory(servers)
        .childHandler(new Forwarder(tcp))
        .bind(0)
        .syncUninterruptibly();
  }

  /** Takes the port of a Redis on loopback. */
  public static void main(String[] args) throws IOException {
    InetSocketAddress redis =
        new InetSocketAddress(InetAddress.getLoopbackAddress(), Integer.parseInt(args[0]));
    try (StreamEnds ends = new StreamEnds();
        NettyLoopback netty = new NettyLoopback()) {
      forwardTo(redis, ends.servers, netty.group);

      try (PrivateSocket socket = PrivateSocket.open(ends.clients, netty.group);
          RedisClient client = client(socket.path());
          StatefulRedisConnection<String, String> connection = client.connect()) {
        System.out.println(connection.sync().echo("hello, Redis"));
      }
    }
  }
}
