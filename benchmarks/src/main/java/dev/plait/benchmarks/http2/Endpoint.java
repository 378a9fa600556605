package dev.plait.benchmarks.http2;

import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.handler.codec.http2.Http2FrameCodecBuilder;
import io.netty.handler.codec.http2.Http2MultiplexHandler;
import io.netty.handler.codec.http2.Http2Settings;
import io.netty.handler.flush.FlushConsolidationHandler;
import io.netty.util.ReferenceCountUtil;
import java.net.InetSocketAddress;

/** One end of an HTTP/2 connection without TLS, on one event loop. */
final class Endpoint {
  private static final boolean EPOLL = Epoll.isAvailable();
  private static final int MAX_STREAMS = 1024;
  private static final int LARGE_FRAME = 64 << 10;
  private static final int MERGED_FLUSHES = 256;

  private final EventLoopGroup loop =
      new MultiThreadIoEventLoopGroup(
          1, EPOLL ? EpollIoHandler.newFactory() : NioIoHandler.newFactory());
  private final int window;

  /** A window of zero keeps the defaults; any other also enlarges frames and merges flushes. */
  Endpoint(int window) {
    this.window = window;
  }

  Channel listen(InetSocketAddress address, ChannelHandler service) throws InterruptedException {
    return new ServerBootstrap()
        .group(loop)
        .channel(EPOLL ? EpollServerSocketChannel.class : NioServerSocketChannel.class)
        .childHandler(pipeline(true, service))
        .bind(address)
        .sync()
        .channel();
  }

  Channel connect(InetSocketAddress address) throws InterruptedException {
    return new Bootstrap()
        .group(loop)
        .channel(EPOLL ? EpollSocketChannel.class : NioSocketChannel.class)
        .handler(pipeline(false, new Tail()))
        .connect(address)
        .sync()
        .channel();
  }

  private ChannelHandler pipeline(boolean server, ChannelHandler inboundStreams) {
    return new ChannelInitializer<>() {
      @Override
      protected void initChannel(Channel channel) {
        Http2Settings settings = Http2Settings.defaultSettings().maxConcurrentStreams(MAX_STREAMS);
        if (window > 0) {
          settings.initialWindowSize(window).maxFrameSize(LARGE_FRAME);
          channel.config().setWriteBufferWaterMark(new WriteBufferWaterMark(256 << 10, 1 << 20));
          channel.pipeline().addLast(new FlushConsolidationHandler(MERGED_FLUSHES, true));
        }
        Http2FrameCodecBuilder codec =
            server ? Http2FrameCodecBuilder.forServer() : Http2FrameCodecBuilder.forClient();
        channel
            .pipeline()
            .addLast(
                codec.initialSettings(settings).build(),
                new Http2MultiplexHandler(inboundStreams),
                new Tail());
      }
    };
  }

  /** Drops connection-level frames, and closes quietly when the client hangs up in mid-run. */
  @ChannelHandler.Sharable
  private static final class Tail extends ChannelInboundHandlerAdapter {
    @Override
    public void channelRead(ChannelHandlerContext context, Object frame) {
      ReferenceCountUtil.release(frame);
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
      var unused = context.close();
    }
  }
}
