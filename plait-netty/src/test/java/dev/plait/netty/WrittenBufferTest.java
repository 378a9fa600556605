package dev.plait.netty;

import static dev.plait.netty.Handlers.buffer;
import static dev.plait.netty.Handlers.initializer;
import static dev.plait.netty.Handlers.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.netty.Transport.Kind;
import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.buffer.UnpooledDirectByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.util.IllegalReferenceCountException;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Function;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What a channel does with a written buffer, with a socket as the measure. */
class WrittenBufferTest {
  /** One that is copied and one that is sent by reference, both of which a socket takes whole. */
  private static final List<byte[]> PAYLOADS = List.of(random(100), random(10_000));

  private static final List<Function<byte[], ByteBuf>> SHAPES =
      List.of(
          Unpooled::wrappedBuffer,
          Handlers::buffer,
          bytes -> Unpooled.wrappedBuffer(bytes).asReadOnly(),
          bytes -> buffer(bytes).asReadOnly(),
          bytes -> Unpooled.wrappedBuffer(new byte[7], bytes).skipBytes(7),
          bytes -> Unpooled.wrappedBuffer(buffer(new byte[7]), buffer(bytes)).skipBytes(7));

  @AutoClose private final Transport transport = new Transport();
  private final BlockingQueue<Recorder> accepted = new LinkedBlockingQueue<>();
  private Bootstrap bootstrap;

  private void listen(Kind kind) {
    bootstrap =
        transport.to(
            kind,
            initializer(
                channel -> {
                  Recorder receiver = new Recorder();
                  channel.pipeline().addLast(receiver);
                  accepted.add(receiver);
                }));
  }

  /** Runs {@code program} in one turn, closes after the write it returns, and reads the peer. */
  private byte[] received(Function<Channel, ChannelFuture> program) throws Exception {
    Channel channel = Transport.connect(bootstrap, new Recorder());
    channel.eventLoop().submit(() -> program.apply(channel)).get().sync();
    channel.close();
    return accepted.take().readAll();
  }

  private static byte[] twice(byte[] bytes) {
    return ByteBufUtil.getBytes(Unpooled.wrappedBuffer(bytes, bytes));
  }

  private static ChannelFuture writeTwice(Channel channel, ByteBuf constant) {
    channel.writeAndFlush(constant.retain());
    return channel.writeAndFlush(constant.retain());
  }

  @ParameterizedTest
  @EnumSource
  void aConstantCanBeWrittenAgainAndToAnotherChannel(Kind kind) throws Exception {
    listen(kind);
    for (byte[] payload : PAYLOADS) {
      for (Function<byte[], ByteBuf> shape : SHAPES) {
        ByteBuf constant = shape.apply(payload);
        ByteBuf unreleasable = Unpooled.unreleasableBuffer(constant);

        assertThat(received(channel -> writeTwice(channel, constant))).isEqualTo(twice(payload));
        assertThat(received(channel -> writeTwice(channel, unreleasable)))
            .isEqualTo(twice(payload));

        assertThat(ByteBufUtil.getBytes(constant)).isEqualTo(payload);
        assertThat(constant.release()).as("the last reference").isTrue();
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void aWriteSendsTheRangeThatItsBufferHadThen(Kind kind) throws Exception {
    listen(kind);
    byte[] payload = random(100);
    ByteBuf shared = Unpooled.wrappedBuffer(payload);

    byte[] received =
        received(
            channel -> {
              channel.write(shared.retain().setIndex(0, 30));
              return channel.writeAndFlush(shared.setIndex(30, 90));
            });

    assertThat(received).isEqualTo(Arrays.copyOf(payload, 90));
  }

  /** A socket does the same, but leaks the copy that it had begun. */
  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "SOCKET")
  void aBufferThatIsAlreadyReleasedFailsOnlyItsOwnWrite(Kind kind) throws Exception {
    listen(kind);
    byte[] payload = random(100);
    ByteBuf released = Unpooled.copiedBuffer(random(50));
    released.release();
    ChannelFuture[] bad = new ChannelFuture[1];

    byte[] received =
        received(
            channel -> {
              channel.write(buffer(payload));
              bad[0] = channel.write(released);
              return channel.writeAndFlush(buffer(payload));
            });

    assertThat(bad[0].cause()).isInstanceOf(IllegalReferenceCountException.class);
    assertThat(received).isEqualTo(twice(payload));
  }

  /** As when {@code channelRead0} forgets to retain what it writes. */
  @ParameterizedTest
  @EnumSource
  void aBufferReleasedRightAfterItsFlushIsSentAndNotItsSuccessorInThePool(Kind kind)
      throws Exception {
    listen(kind);
    for (byte[] payload : PAYLOADS) {
      byte[] received =
          received(
              channel -> {
                ByteBuf bytes = buffer(payload);
                ChannelFuture write = channel.writeAndFlush(bytes);
                if (bytes.refCnt() > 0) {
                  bytes.release();
                }
                ByteBuf successor = buffer(new byte[payload.length]);
                return write.addListener(done -> successor.release());
              });
      assertThat(received).isEqualTo(payload);
    }
  }

  @ParameterizedTest
  @EnumSource
  void aBufferThatThrowsWhenItIsFreedIsSentAllTheSame(Kind kind) throws Exception {
    listen(kind);
    for (byte[] payload : PAYLOADS) {
      ByteBuf bytes =
          new UnpooledDirectByteBuf(UnpooledByteBufAllocator.DEFAULT, 0, payload.length) {
            @Override
            protected void deallocate() {
              super.deallocate();
              throw new IllegalStateException("expected by the test");
            }
          };
      assertThat(received(channel -> channel.writeAndFlush(bytes.writeBytes(payload))))
          .isEqualTo(payload);
    }
  }
}
