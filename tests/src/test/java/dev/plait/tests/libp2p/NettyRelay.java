package dev.plait.tests.libp2p;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.plait.config.Config;
import dev.plait.netty.SessionHandler;
import dev.plait.netty.StreamBootstrap;
import dev.plait.netty.StreamChannel;
import dev.plait.netty.StreamFailedEvent;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.concurrent.Future;
import java.nio.channels.SocketChannel;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;

/** A relay on {@link StreamChannel}s. Two joined sessions share an event loop. */
final class NettyRelay implements Relay {
  private final EventLoopGroup loops =
      new MultiThreadIoEventLoopGroup(2, NioIoHandler.newFactory());
  private final AtomicInteger streams = new AtomicInteger();

  @Override
  public void join(SocketChannel frontSocket, SocketChannel backSocket) {
    Channel front = new NioSocketChannel(frontSocket);
    Channel back = new NioSocketChannel(backSocket);
    front.pipeline().addLast(SessionHandler.server(Config.defaults(), new JoinToNew(back)));
    back.pipeline().addLast(SessionHandler.client(Config.defaults(), new JoinToNew(front)));
    EventLoop loop = loops.next();
    // In one task, so that neither reads before the other can open.
    loop.execute(
        () -> {
          loop.register(front);
          loop.register(back);
          session(front).whenClosed().addListener(ended -> back.close());
          session(back).whenClosed().addListener(ended -> front.close());
        });
  }

  private static SessionHandler session(Channel parent) {
    return parent.pipeline().get(SessionHandler.class);
  }

  @Override
  public int streams() {
    return streams.get();
  }

  @Override
  public void close() {
    loops.shutdownGracefully(0, 10, SECONDS).syncUninterruptibly();
  }

  private final class JoinToNew extends ChannelInitializer<StreamChannel> {
    private final Channel otherParent;

    JoinToNew(Channel otherParent) {
      this.otherParent = otherParent;
    }

    @Override
    protected void initChannel(StreamChannel accepted) {
      streams.incrementAndGet();
      accepted.config().setAllowHalfClosure(true).setAutoRead(false);
      Future<StreamChannel> opened =
          new StreamBootstrap(session(otherParent))
              .option(ChannelOption.ALLOW_HALF_CLOSURE, true)
              .handler(new Forward(accepted.eventLoop().newSucceededFuture(accepted)))
              .open();
      accepted.pipeline().addLast(new Forward(opened));
      opened.addListener(
          done -> {
            if (done.isSuccess()) {
              accepted.config().setAutoRead(true);
            } else {
              accepted.reset();
            }
          });
    }
  }

  /** Passes what happens to one stream on to the other, which may still be opening. */
  private static final class Forward extends ChannelInboundHandlerAdapter {
    private final Future<StreamChannel> other;

    Forward(Future<StreamChannel> other) {
      this.other = other;
    }

    @Override
    public void channelRead(ChannelHandlerContext ctx, Object bytes) {
      other.getNow().writeAndFlush(bytes);
    }

    @Override
    public void channelWritabilityChanged(ChannelHandlerContext ctx) {
      onceOpen(stream -> stream.config().setAutoRead(ctx.channel().isWritable()));
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext ctx, Object event) {
      if (event instanceof ChannelInputShutdownEvent) {
        onceOpen(StreamChannel::shutdownOutput);
      } else if (event instanceof StreamFailedEvent failed) {
        exceptionCaught(ctx, failed.cause());
      }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
      ((StreamChannel) ctx.channel()).reset();
      onceOpen(stream -> stream.reset(Relay.resetCode(cause)));
    }

    private void onceOpen(Consumer<StreamChannel> action) {
      other.addListener(
          done -> {
            if (done.isSuccess()) {
              action.accept(other.getNow());
            }
          });
    }
  }
}
