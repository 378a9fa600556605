package dev.plait.examples;

import dev.plait.config.Config;
import dev.plait.netty.SessionHandler;
import dev.plait.netty.SessionHandlerPool;
import dev.plait.netty.StreamAcceptor;
import dev.plait.netty.StreamServerSocketChannel;
import dev.plait.netty.StreamSocketChannel;
import dev.plait.pool.PoolConfig;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.socket.nio.NioSocketChannel;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.function.Consumer;

/** Both ends of some sessions on loopback, as the two channel factories that a library needs. */
final class StreamEnds implements AutoCloseable {
  final ChannelFactory<StreamServerSocketChannel> servers;
  final ChannelFactory<StreamSocketChannel> clients;

  private final NettyLoopback netty = new NettyLoopback();
  private final SessionHandlerPool pool;

  StreamEnds() {
    StreamAcceptor acceptor = new StreamAcceptor();
    Consumer<ChannelPipeline> eachConnection =
        pipeline -> pipeline.addLast(SessionHandler.server(Config.defaults(), acceptor));
    servers = () -> new StreamServerSocketChannel(acceptor);

    InetSocketAddress address = netty.listen(eachConnection);
    Bootstrap tcp = new Bootstrap().group(netty.group).channel(NioSocketChannel.class);

    pool = SessionHandlerPool.of(tcp, List.of(address), Config.defaults(), PoolConfig.defaults());
    clients = () -> new StreamSocketChannel(pool);
  }

  @Override
  public void close() {
    pool.close().awaitUninterruptibly();
    netty.close();
  }
}
