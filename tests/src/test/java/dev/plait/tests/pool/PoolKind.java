package dev.plait.tests.pool;

import dev.plait.SessionPool;
import dev.plait.Stream;
import dev.plait.config.Config;
import dev.plait.netty.SessionHandlerPool;
import dev.plait.netty.StreamChannel;
import dev.plait.pool.PoolConfig;
import dev.plait.pool.PoolStats;
import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandler.Sharable;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.nio.NioEventLoopGroup;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;

/** Each driver's pool behind one blocking interface, as a client of {@link EchoServer}. */
enum PoolKind {
  BLOCKING,
  NETTY;

  /** An open stream. */
  interface Call {
    /** Sends at most a window of bytes, and returns what came back before the end of the stream. */
    byte[] echo(byte[] request) throws IOException;
  }

  interface TestPool extends AutoCloseable {
    Call open() throws IOException;

    /** Returns the driver's own session. */
    Object session() throws IOException;

    PoolStats stats();

    Future<?> drain();

    @Override
    void close() throws IOException;
  }

  @SuppressWarnings("deprecation") // These tests also run on Netty 4.1, which has no other group.
  static final EventLoopGroup LOOPS =
      new NioEventLoopGroup(2, new DefaultThreadFactory("pool-test", true));

  static Bootstrap bootstrap() {
    return new Bootstrap().group(LOOPS).channel(NioSocketChannel.class);
  }

  TestPool create(Config config, PoolConfig.Builder pool, InetSocketAddress... addresses) {
    return this == BLOCKING
        ? new Blocking(SessionPool.of(List.of(addresses), config, pool.build()))
        : new Netty(SessionHandlerPool.of(bootstrap(), List.of(addresses), config, pool.build()));
  }

  /** Returns a pool that keeps one session, and echoes the streams that the server opens. */
  TestPool agent(InetSocketAddress hub) {
    PoolConfig one =
        PoolConfig.builder()
            .minSize(1)
            .minBackoff(Duration.ofMillis(10))
            .maxBackoff(Duration.ofMillis(10))
            .build();
    Config config = Config.defaults();
    return this == BLOCKING
        ? new Blocking(SessionPool.of(List.of(hub), config, one, EchoServer::echo))
        : new Netty(SessionHandlerPool.of(bootstrap(), List.of(hub), config, one, new Echo()));
  }

  record Blocking(SessionPool pool) implements TestPool {
    @Override
    public Call open() throws IOException {
      Stream stream = pool.open();
      return request -> {
        try (stream) {
          stream.outputStream().write(request);
          stream.shutdownOutput();
          return stream.inputStream().readAllBytes();
        }
      };
    }

    @Override
    public Object session() throws IOException {
      return pool.session();
    }

    @Override
    public PoolStats stats() {
      return pool.stats();
    }

    @Override
    public Future<?> drain() {
      return pool.drain();
    }

    @Override
    public void close() throws IOException {
      pool.close();
    }
  }

  record Netty(SessionHandlerPool pool) implements TestPool {
    @Override
    public Call open() throws IOException {
      // Not sharable, so a retry that had shown it to another stream would fail.
      Collector collector = new Collector();
      StreamChannel stream = await(pool.open(collector));
      return request -> {
        stream.writeAndFlush(Unpooled.wrappedBuffer(request));
        stream.shutdownOutput();
        return await(collector.reply);
      };
    }

    @Override
    public Object session() throws IOException {
      return await(pool.session());
    }

    @Override
    public PoolStats stats() {
      return pool.stats();
    }

    @Override
    public Future<?> drain() {
      return pool.drain();
    }

    @Override
    public void close() throws IOException {
      await(pool.close());
    }
  }

  @Sharable
  private static final class Echo extends ChannelInboundHandlerAdapter {
    @Override
    public void channelRead(ChannelHandlerContext ctx, Object bytes) {
      ctx.writeAndFlush(bytes);
    }
  }

  private static final class Collector extends SimpleChannelInboundHandler<ByteBuf> {
    final CompletableFuture<byte[]> reply = new CompletableFuture<>();
    private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();

    @Override
    protected void channelRead0(ChannelHandlerContext ctx, ByteBuf piece) {
      bytes.writeBytes(ByteBufUtil.getBytes(piece));
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
      reply.completeExceptionally(cause);
    }

    @Override
    public void channelInactive(ChannelHandlerContext ctx) {
      reply.complete(bytes.toByteArray());
    }
  }

  private static <T> T await(Future<T> future) throws IOException {
    try {
      return future.get();
    } catch (InterruptedException e) {
      throw new InterruptedIOException();
    } catch (ExecutionException e) {
      if (e.getCause() instanceof IOException failure) {
        throw failure;
      }
      throw new AssertionError(e);
    }
  }
}
