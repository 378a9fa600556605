package dev.plait.examples;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.engine.SessionStats;
import dev.plait.netty.SessionHandler;
import dev.plait.netty.SessionHandlerPool;
import dev.plait.netty.StreamAcceptor;
import dev.plait.netty.StreamServerSocketChannel;
import dev.plait.netty.StreamSocketChannel;
import dev.plait.pool.PoolConfig;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.FileRegion;
import io.netty.channel.socket.nio.NioSocketChannel;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.ToLongFunction;

/** Like {@link StreamEnds}, but it watches what a library does with the channels. */
final class Streams implements AutoCloseable {
  /** With no spare session, only a new dial can follow a lost one. */
  static final PoolConfig ONE_SESSION = PoolConfig.builder().size(1).build();

  /** The accepting ends, oldest first. */
  final List<SessionHandler> sessions = new CopyOnWriteArrayList<>();

  final AtomicLong bytesInFileRegions = new AtomicLong();

  private final NettyLoopback netty = new NettyLoopback();
  private final StreamAcceptor acceptor = new StreamAcceptor();
  private final List<Channel> dialled = new CopyOnWriteArrayList<>();
  private final List<Channel> accepted = new CopyOnWriteArrayList<>();
  private final SessionHandlerPool pool;

  Streams(PoolConfig poolConfig) {
    InetSocketAddress address =
        netty.listen(
            pipeline -> {
              SessionHandler session = SessionHandler.server(Config.defaults(), acceptor);
              sessions.add(session);
              pipeline.addLast(session);
            });
    Bootstrap tcp = new Bootstrap().group(netty.group).channel(NioSocketChannel.class);
    pool = SessionHandlerPool.of(tcp, List.of(address), Config.defaults(), poolConfig);
  }

  StreamSocketChannel newClient() {
    StreamSocketChannel channel = new StreamSocketChannel(pool);
    dialled.add(channel);
    return channel;
  }

  StreamServerSocketChannel newServer() {
    StreamServerSocketChannel channel = new StreamServerSocketChannel(acceptor);
    channel.pipeline().addFirst(new Accepts());
    return channel;
  }

  /** Checks that the sessions carried this much, for channels on other loops than their own. */
  void assertCarried(long toServer, long toClient) {
    assertThat(total(SessionStats::payloadReceived)).isGreaterThan(toServer);
    assertThat(total(SessionStats::payloadSent)).isGreaterThan(toClient);
    assertThat(dialled).isNotEmpty().noneMatch(this::isOnTheSessionsLoop);
    assertThat(accepted).isNotEmpty().noneMatch(this::isOnTheSessionsLoop);
  }

  private boolean isOnTheSessionsLoop(Channel channel) {
    return channel.eventLoop().equals(netty.group.next());
  }

  private long total(ToLongFunction<SessionStats> figure) {
    return sessions.stream()
        .mapToLong(session -> figure.applyAsLong(session.stats().syncUninterruptibly().getNow()))
        .sum();
  }

  /** Waits until the client's channels have closed and their pipelines have heard of it. */
  void awaitClientsClosed() throws InterruptedException {
    for (Channel channel : dialled) {
      channel.closeFuture().sync();
      // The first task runs after the close, so the second is behind the events that it queued.
      channel.eventLoop().submit(() -> {}).sync();
      channel.eventLoop().submit(() -> {}).sync();
    }
  }

  @Override
  public void close() {
    pool.close().awaitUninterruptibly();
    netty.close();
  }

  private final class Accepts extends ChannelInboundHandlerAdapter {
    @Override
    public void channelRead(ChannelHandlerContext ctx, Object message) {
      Channel child = (Channel) message;
      accepted.add(child);
      child.pipeline().addFirst(new FileRegions());
      ctx.fireChannelRead(child);
    }
  }

  private final class FileRegions extends ChannelOutboundHandlerAdapter {
    @Override
    public void write(ChannelHandlerContext ctx, Object message, ChannelPromise promise) {
      if (message instanceof FileRegion region) {
        bytesInFileRegions.addAndGet(region.count());
      }
      ctx.write(message, promise);
    }
  }
}
