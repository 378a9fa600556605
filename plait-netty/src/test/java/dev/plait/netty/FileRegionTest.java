package dev.plait.netty;

import static dev.plait.netty.Handlers.buffer;
import static dev.plait.netty.Handlers.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.config.Config;
import dev.plait.error.StreamResetException;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelProgressiveFuture;
import io.netty.channel.ChannelProgressiveFutureListener;
import io.netty.channel.ChannelProgressivePromise;
import io.netty.channel.DefaultFileRegion;
import io.netty.channel.FileRegion;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** File regions and progressive promises on a {@link StreamChannel}. */
class FileRegionTest {
  private static final byte[] CONTENT = random(3_000_000);
  private static final byte[] HEAD = random(10);

  @TempDir private Path folder;
  @AutoClose private final Pair pair = new Pair(Config.builder());

  private FileRegion region(long position, long count) throws IOException {
    return new DefaultFileRegion(
        Files.write(Files.createTempFile(folder, "", ""), CONTENT).toFile(), position, count);
  }

  private static ChannelProgressivePromise watched(Channel channel, List<Long> progress) {
    return channel
        .newProgressivePromise()
        .addListener(
            new ChannelProgressiveFutureListener() {
              @Override
              public void operationProgressed(ChannelProgressiveFuture write, long done, long all) {
                progress.add(all - done);
              }

              @Override
              public void operationComplete(ChannelProgressiveFuture write) {}
            });
  }

  @ParameterizedTest
  @EnumSource
  void aRegionKeepsItsPlaceAmongBuffersAndBothReportProgress(Transport.Kind kind) throws Exception {
    FileRegion region = region(7, CONTENT.length - 9);
    List<Long> leftOfRegion = new CopyOnWriteArrayList<>();
    List<Long> leftOfBuffer = new CopyOnWriteArrayList<>();
    Recorder receiver = new Recorder();
    try (Transport transport = new Transport()) {
      Channel sender = Transport.connect(transport.to(kind, receiver), new Recorder());
      sender.write(buffer(HEAD));
      sender.write(region, watched(sender, leftOfRegion));
      sender.write(region(0, 0));
      sender.writeAndFlush(buffer(CONTENT), watched(sender, leftOfBuffer)).sync();
      sender.close();

      ByteArrayOutputStream expected = new ByteArrayOutputStream();
      expected.write(HEAD);
      expected.write(CONTENT, 7, CONTENT.length - 9);
      expected.write(CONTENT);
      assertThat(receiver.readAll()).isEqualTo(expected.toByteArray());
    }
    assertThat(region.refCnt()).isZero();
    assertThat(List.of(leftOfRegion, leftOfBuffer))
        .allSatisfy(left -> assertThat(left).doesNotHaveDuplicates().endsWith(0L));
  }

  @Test
  void progressStopsWhereThePeersWindowDoes() throws Exception {
    pair.onAccept = stream -> stream.config().setAutoRead(false);
    StreamChannel sender = pair.open().channel;
    List<Long> left = new ArrayList<>();
    sender.writeAndFlush(region(0, CONTENT.length), watched(sender, left));
    pair.settle();

    assertThat(left).hasSizeGreaterThan(1).endsWith(CONTENT.length - 256 * 1024L);
    assertThat(sender.isWritable()).as("a region takes no memory").isTrue();
  }

  @Test
  void aRegionMayBeLargerThanAnInt() throws Exception {
    Path sparse = folder.resolve("sparse");
    try (RandomAccessFile file = new RandomAccessFile(sparse.toFile(), "rw")) {
      file.write(HEAD);
      file.setLength(5L << 30);
    }
    pair.onAccept = stream -> stream.config().setAutoRead(false);
    StreamChannel sender = pair.open().channel;
    List<Long> left = new ArrayList<>();
    sender.writeAndFlush(
        new DefaultFileRegion(sparse.toFile(), 0, 5L << 30), watched(sender, left));
    pair.settle();
    pair.accepted.get(0).channel.read();
    pair.settle();

    assertThat(left).contains((5L << 30) - 256 * 1024);
    assertThat(pair.accepted.get(0).bytes.toByteArray()).startsWith(HEAD);
  }

  @Test
  void aRegionThatCountsOtherBytesThanItWritesIsNotCutShortInSilence() throws Exception {
    FileRegion encoding =
        new DefaultFileRegion(Files.write(folder.resolve("plain"), CONTENT).toFile(), 0, 100) {
          @Override
          public long transferred() {
            return super.transferred() / 2;
          }
        };
    ChannelFuture write = pair.open().channel.writeAndFlush(encoding);
    pair.settle();

    assertThat(write.cause()).hasStackTraceContaining("needs a StreamSocketChannel");
  }

  @Test
  void aFileThatIsTooShortResetsItsStreamAlone() throws Exception {
    Recorder sender = pair.open();
    Recorder bystander = pair.open();
    FileRegion region = region(0, CONTENT.length + 1);
    ChannelFuture write = sender.channel.write(region);
    sender.channel.writeAndFlush(buffer(HEAD));
    bystander.channel.write(buffer(CONTENT));
    bystander.channel.close();
    pair.settle();

    assertThat(write.cause()).hasStackTraceContaining("file size");
    assertThat(region.refCnt()).isZero();
    assertThatThrownBy(pair.accepted.get(0)::readAll).isInstanceOf(StreamResetException.class);
    assertThat(pair.accepted.get(1).readAll()).isEqualTo(CONTENT);
  }
}
