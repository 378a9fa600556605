package dev.plait.examples;

import dev.plait.netty.StreamSocketChannel;
import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.socket.nio.NioServerDomainSocketChannel;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;

/** A Unix domain socket that only this user can reach. Each connection to it becomes a stream. */
record PrivateSocket(Path path, Channel listener) implements AutoCloseable {
  static PrivateSocket open(ChannelFactory<StreamSocketChannel> clients, EventLoopGroup nio)
      throws IOException {
    Path path = Files.createTempDirectory("plait").resolve("socket"); // The folder has mode 700.
    Bootstrap stream =
        new Bootstrap().channelFactory(clients).disableResolver().remoteAddress("peer", 1);
    Channel listener =
        new ServerBootstrap()
            .group(nio)
            .channel(NioServerDomainSocketChannel.class)
            .childHandler(new Forwarder(stream))
            .bind(UnixDomainSocketAddress.of(path))
            .syncUninterruptibly()
            .channel();
    return new PrivateSocket(path, listener);
  }

  @Override
  public void close() throws IOException {
    listener.close().syncUninterruptibly();
    Files.deleteIfExists(path);
    Files.delete(path.getParent());
  }
}
