package dev.plait.cli.bench;

import dev.plait.cli.common.NettyTransport;
import dev.plait.config.MemoryBudget;
import dev.plait.netty.SessionHandler;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.concurrent.Semaphore;

/** Accepts connections and gives each a session. No client's failure stops it. */
final class NettyServer implements Driver.Server {
  private static final int MAX_CONNECTIONS = 1024;

  // Direct memory is as large as the heap by default, and the rest of it is for the sockets.
  private static final int HEAP_PER_ECHOED_BYTE = 4;

  private final EventLoopGroup group =
      NettyTransport.newGroup("bench-server", Runtime.getRuntime().availableProcessors());
  private final Semaphore connections = new Semaphore(MAX_CONNECTIONS);
  private final MemoryBudget echoBudget =
      MemoryBudget.of(Runtime.getRuntime().maxMemory() / HEAP_PER_ECHOED_BYTE);
  private final InetSocketAddress address;

  NettyServer(Endpoint endpoint, ConnectionLog log) throws IOException {
    ChannelFuture bound =
        new ServerBootstrap()
            .group(group)
            .channelFactory(() -> NettyTransport.newListener(endpoint.address()))
            .childHandler(
                new ChannelInitializer<Channel>() {
                  @Override
                  protected void initChannel(Channel connection) {
                    admit(connection, endpoint, log);
                  }
                })
            .bind(endpoint.address());
    try {
      NettyDriver.await(bound);
    } catch (IOException e) {
      close();
      throw e;
    }
    address = (InetSocketAddress) bound.channel().localAddress();
  }

  private void admit(Channel connection, Endpoint endpoint, ConnectionLog log) {
    if (!connections.tryAcquire()) {
      log.cannotAccept(
          new IOException("the server already has " + MAX_CONNECTIONS + " connections"));
      connection.close();
      return;
    }
    SocketAddress client = connection.remoteAddress();
    NettyEchoes echoes =
        new NettyEchoes(
            echoBudget,
            cause -> {
              log.ended(client, cause);
              connection.pipeline().get(SessionHandler.class).abort();
            });
    SessionHandler session =
        SessionHandler.server(endpoint.config(), NettyService.initializer(echoes));
    session
        .whenClosed()
        .addListener(
            closed -> {
              connections.release();
              log.ended(client, session.whenClosed().getNow());
            });
    connection.pipeline().addLast(session);
  }

  @Override
  public InetSocketAddress address() {
    return address;
  }

  @Override
  public void close() {
    NettyDriver.stop(group);
  }
}
