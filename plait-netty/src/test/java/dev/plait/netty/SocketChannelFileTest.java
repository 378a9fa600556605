package dev.plait.netty;

import static dev.plait.netty.Handlers.buffer;
import static dev.plait.netty.Handlers.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.netty.Wiring.Wire;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelProgressiveFuture;
import io.netty.channel.ChannelProgressiveFutureListener;
import io.netty.channel.ChannelProgressivePromise;
import io.netty.channel.DefaultFileRegion;
import io.netty.channel.FileRegion;
import io.netty.channel.socket.SocketChannel;
import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.WritableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

@ParameterizedClass
@EnumSource(Wire.class)
class SocketChannelFileTest extends OnEveryWire {
  private static final byte[] CONTENT = random(600_000);

  private File file;

  @BeforeEach
  void writeFile(@TempDir Path folder) throws IOException {
    file = Files.write(folder.resolve("content"), CONTENT).toFile();
  }

  @Test
  void aRegionGoesInItsPlaceAmongBuffers() {
    SocketChannel near = net.connect();
    FileRegion region = new DefaultFileRegion(file, 10, CONTENT.length - 20);
    near.write(buffer(Arrays.copyOf(CONTENT, 10)));
    near.write(new DefaultFileRegion(file, 0, 0));
    near.write(region);
    near.writeAndFlush(Unpooled.wrappedBuffer(CONTENT, CONTENT.length - 10, 10))
        .addListener(ChannelFutureListener.CLOSE);
    assertThat(net.far.readAll()).isEqualTo(CONTENT);
    assertThat(region.refCnt()).isZero();
  }

  @Test
  void aTruncatedFileFailsItsWriteAndNothingFollowsIt() {
    SocketChannel near = net.connect();
    FileRegion region = new DefaultFileRegion(file, 0, CONTENT.length + 1);
    ChannelFuture sent = near.write(region);
    ChannelFuture next = near.writeAndFlush(buffer(random(100)));

    byte[] received = net.far.readAll();
    assertThat(received).isEqualTo(Arrays.copyOf(CONTENT, received.length));
    net.near.await("inactive");
    assertThat(sent.cause()).isInstanceOf(IOException.class);
    assertThat(next.cause()).isInstanceOf(IOException.class);
    assertThat(region.refCnt()).isZero();
  }

  @Test
  void manySmallRegionsOutliveAnImmediateClose() {
    SocketChannel near = net.connect();
    net.loop.execute(
        () -> {
          for (int i = 0; i < 100; i++) {
            near.writeAndFlush(new DefaultFileRegion(file, i, 1));
          }
          near.close();
        });
    assertThat(net.far.readAll()).isEqualTo(Arrays.copyOf(CONTENT, 100));
  }

  @Test
  void aRegionOfTheProgramsOwnIsReadOnTheChannelsEventLoop() {
    AtomicBoolean strayed = new AtomicBoolean();
    FileRegion region =
        new DefaultFileRegion(file, 0, CONTENT.length) {
          private int sent;

          @Override
          public long transferred() {
            return sent;
          }

          @Override
          public long transferTo(WritableByteChannel target, long position) throws IOException {
            strayed.compareAndSet(false, position != sent || !net.loop.inEventLoop());
            int count =
                target.write(ByteBuffer.wrap(CONTENT, sent, Math.min(7001, CONTENT.length - sent)));
            sent += count;
            return count;
          }
        };
    net.connect().writeAndFlush(region).addListener(ChannelFutureListener.CLOSE);
    assertThat(net.far.readAll()).isEqualTo(CONTENT);
    assertThat(strayed).isFalse();
  }

  @Test
  void progressRisesToTheTotal() {
    SocketChannel near = net.connect();
    for (Object message :
        List.of(new DefaultFileRegion(file, 0, CONTENT.length), buffer(CONTENT))) {
      List<Long> steps = new CopyOnWriteArrayList<>();
      List<Long> totals = new CopyOnWriteArrayList<>();
      ChannelProgressivePromise promise = near.newProgressivePromise();
      promise.addListener(
          new ChannelProgressiveFutureListener() {
            @Override
            public void operationProgressed(
                ChannelProgressiveFuture future, long done, long total) {
              steps.add(done);
              totals.add(total);
            }

            @Override
            public void operationComplete(ChannelProgressiveFuture future) {}
          });
      near.writeAndFlush(message, promise).syncUninterruptibly();
      assertThat(steps).isSorted().endsWith((long) CONTENT.length);
      assertThat(totals).containsOnly((long) CONTENT.length);
    }
  }
}
