package dev.plait.cli.bench;

import dev.plait.cli.common.NettyTransport;
import dev.plait.netty.SessionHandler;
import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.util.concurrent.Future;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.TimeUnit;

/** The bench on {@link SessionHandler}, with each connection on one event loop. */
final class NettyDriver implements Driver {
  private static final int CONNECT_TIMEOUT_MILLIS = 10_000;
  private static final int WAIT_SECONDS = 30;
  private static final ByteBuf ZEROS =
      Unpooled.unreleasableBuffer(
          Unpooled.directBuffer(Service.BLOCK_SIZE).writeZero(Service.BLOCK_SIZE));

  @Override
  public Server serve(Endpoint endpoint, ConnectionLog log) throws IOException {
    return new NettyServer(endpoint, log);
  }

  @Override
  public Client connect(Endpoint endpoint) throws IOException {
    EventLoopGroup group = NettyTransport.newGroup("bench-client", 1);
    SessionHandler session = SessionHandler.client(endpoint.config());
    try {
      await(
          new Bootstrap()
              .group(group)
              .channelFactory(NettyTransport::newSocket)
              .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, CONNECT_TIMEOUT_MILLIS)
              .handler(session)
              .connect(endpoint.address()));
      return new NettyClient(group, session);
    } catch (IOException e) {
      stop(group);
      throw e;
    }
  }

  /** Returns up to a block of payload. */
  static ByteBuf zeros(int length) {
    return ZEROS.slice(0, length);
  }

  static <T> T await(Future<T> future) throws IOException {
    try {
      if (!future.await(WAIT_SECONDS, TimeUnit.SECONDS)) {
        throw new IOException("there was no answer for " + WAIT_SECONDS + " s");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted");
    }
    if (future.isSuccess()) {
      return future.getNow();
    }
    throw future.cause() instanceof IOException e ? e : new IOException(future.cause());
  }

  static void stop(EventLoopGroup group) {
    group.shutdownGracefully(0, WAIT_SECONDS, TimeUnit.SECONDS).awaitUninterruptibly();
  }
}
