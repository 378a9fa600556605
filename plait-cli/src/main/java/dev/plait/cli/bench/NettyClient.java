package dev.plait.cli.bench;

import dev.plait.engine.SessionStats;
import dev.plait.netty.SessionHandler;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.EventLoopGroup;
import io.netty.util.concurrent.Promise;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;

/** The scenarios' workers as handlers on the connection's event loop. */
final class NettyClient implements Driver.Client {
  private final EventLoopGroup group;
  private final SessionHandler session;

  NettyClient(EventLoopGroup group, SessionHandler session) {
    this.group = group;
    this.session = session;
  }

  @Override
  public void startUploader(Scenario.Uploads uploads, Meter meter) {
    new Uploader(uploads, meter).start(session);
  }

  @Override
  public void startCaller(Meter meter) {
    new NettyCaller(meter::fail) {
      private long sentAt;

      @Override
      void echoed(ChannelHandlerContext ctx) {
        long now = System.nanoTime();
        if (sentAt != 0) {
          meter.called(now - sentAt);
        }
        sentAt = now;
        send(ctx);
      }
    }.start(session);
  }

  @Override
  public void startChurner(Meter meter) {
    new NettyCaller(meter::fail) {
      @Override
      void echoed(ChannelHandlerContext ctx) {
        finish(ctx);
        meter.churned();
        startChurner(meter);
      }
    }.start(session);
  }

  @Override
  public void openIdle(int count, List<Object> held) throws IOException {
    ChannelHandler resting = new Resting();
    List<Promise<Channel>> echoes = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      echoes.add(echo((caller, ctx) -> ctx.pipeline().replace(caller, null, resting)));
    }
    for (Promise<Channel> echo : echoes) {
      held.add(NettyDriver.await(echo));
    }
  }

  @Override
  public void echoOnce() throws IOException {
    NettyDriver.await(echo(NettyCaller::finish));
  }

  private Promise<Channel> echo(BiConsumer<NettyCaller, ChannelHandlerContext> then) {
    Promise<Channel> done = group.next().newPromise();
    new NettyCaller(done::tryFailure) {
      @Override
      void echoed(ChannelHandlerContext ctx) {
        then.accept(this, ctx);
        done.trySuccess(ctx.channel());
      }
    }.start(session);
    return done;
  }

  @Override
  public SessionStats stats() throws IOException {
    return NettyDriver.await(session.stats());
  }

  @Override
  public void close() {
    session.abort().awaitUninterruptibly();
    NettyDriver.stop(group);
  }

  /** Takes a caller's place on an idle stream, so that the caller's own buffer is not counted. */
  @ChannelHandler.Sharable
  private static final class Resting extends ChannelInboundHandlerAdapter {}

  private final class Uploader extends NettyWorker {
    private final Scenario.Uploads uploads;
    private final Meter meter;
    private int left;

    Uploader(Scenario.Uploads uploads, Meter meter) {
      super(meter::fail);
      this.uploads = uploads;
      this.meter = meter;
      left = uploads.size();
    }

    @Override
    public void channelActive(ChannelHandlerContext ctx) {
      ByteBuf header = ctx.alloc().ioBuffer(Service.HEADER_SIZE);
      ctx.writeAndFlush(header.writeByte(Service.UPLOAD).writeLong(left), ctx.voidPromise());
      channelWritabilityChanged(ctx);
    }

    @Override
    public void channelWritabilityChanged(ChannelHandlerContext ctx) {
      while (left > 0 && ctx.channel().isWritable()) {
        left -= uploads.writeSize();
        ctx.writeAndFlush(NettyDriver.zeros(uploads.writeSize()), ctx.voidPromise());
      }
    }

    @Override
    void read(ChannelHandlerContext ctx, ByteBuf input) throws IOException {
      if (left > 0 || input.readByte() != Service.RECEIPT) {
        throw new IOException("the server did not confirm an upload");
      }
      finish(ctx);
      startUploader(uploads, meter);
    }
  }
}
