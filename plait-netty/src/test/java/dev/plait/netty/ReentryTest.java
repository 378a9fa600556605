package dev.plait.netty;

import static dev.plait.netty.Handlers.buffer;
import static dev.plait.netty.Handlers.echo;
import static dev.plait.netty.Handlers.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.netty.Transport.Kind;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOption;
import io.netty.channel.ChannelPromise;
import io.netty.channel.PendingWriteQueue;
import io.netty.channel.socket.DuplexChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Which events come inside a call. Each program runs on a socket too, with the same result. */
class ReentryTest {
  private static final byte[] OVER_THE_MARK = random(100_000);

  @AutoClose private final Transport transport = new Transport();
  private final Recorder recorder = new Recorder();

  private List<String> eventsInside(Channel channel, Runnable call) throws Exception {
    return channel
        .eventLoop()
        .submit(
            () -> {
              recorder.events.clear();
              call.run();
              return List.copyOf(recorder.events);
            })
        .get();
  }

  private Channel connect(Kind kind) {
    return Transport.connect(transport.to(kind, echo()), recorder);
  }

  @ParameterizedTest
  @EnumSource
  void bytesThatAHandlerHoldsChangeWritabilityAtOnceAndAreAnnouncedLater(Kind kind)
      throws Exception {
    Channel channel = connect(kind);
    List<Boolean> writable = new ArrayList<>();
    Runnable holdAndDrop =
        () -> {
          PendingWriteQueue held = new PendingWriteQueue(channel);
          held.add(buffer(OVER_THE_MARK), channel.newPromise());
          writable.add(channel.isWritable());
          held.removeAndFailAll(new Exception());
          writable.add(channel.isWritable());
        };

    assertThat(eventsInside(channel, holdAndDrop)).isEmpty();

    channel.eventLoop().submit(() -> {}).sync();
    assertThat(writable).containsExactly(false, true);
    assertThat(recorder.events).containsExactly("writable", "writable");
  }

  @ParameterizedTest
  @EnumSource
  void theWriteThatFillsTheChannelSaysSoAtOnce(Kind kind) throws Exception {
    Channel channel = connect(kind);
    assertThat(eventsInside(channel, () -> channel.write(buffer(OVER_THE_MARK))))
        .containsExactly("unwritable");
    assertThat(eventsInside(channel, () -> channel.write(buffer(OVER_THE_MARK)))).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void connectIsAnsweredAfterItReturns(Kind kind) throws Exception {
    Bootstrap bootstrap = transport.to(kind, echo()).handler(recorder);
    Channel channel = bootstrap.register().sync().channel();
    ChannelPromise connected = channel.newPromise();
    connected.addListener(done -> recorder.events.add("connected"));

    Runnable connect = () -> channel.connect(bootstrap.config().remoteAddress(), connected);
    assertThat(eventsInside(channel, connect)).isEmpty();

    connected.sync();
    channel.eventLoop().submit(() -> {}).sync();
    assertThat(recorder.events).containsExactly("connected", "active");
  }

  @ParameterizedTest
  @EnumSource
  void waitingBytesAndTheEndComeAfterTheCallThatAsksForThem(Kind kind) throws Exception {
    CompletableFuture<ChannelFuture> ended = new CompletableFuture<>();
    Recorder peer =
        new Recorder() {
          @Override
          public void channelActive(ChannelHandlerContext ctx) {
            ctx.writeAndFlush(buffer(random(100)));
            ended.complete(((DuplexChannel) ctx.channel()).shutdownOutput());
          }
        };
    Channel channel =
        Transport.connect(
            transport.to(kind, peer).option(ChannelOption.AUTO_READ, false), recorder);
    ended.get().sync();

    Runnable ask =
        () -> {
          channel.read();
          channel.config().setAutoRead(true);
          channel.flush();
        };
    assertThat(eventsInside(channel, ask)).isEmpty();
    assertThat(recorder.readAll()).isEqualTo(random(100));
  }

  @ParameterizedTest
  @EnumSource
  void closeCompletesItsFutureAndAnnouncesTheEndLater(Kind kind) throws Exception {
    Channel channel = connect(kind);
    channel.closeFuture().addListener(done -> recorder.events.add("closed"));

    assertThat(eventsInside(channel, channel::close)).containsExactly("closed");

    recorder.readAll();
    assertThat(recorder.events).containsExactly("closed", "inactive");
  }

  @Test
  void aFailureDuringChannelActiveComesAfterTheOpenHasReturned() {
    try (Pair pair = new Pair(Config.builder())) {
      Recorder aborting =
          new Recorder() {
            @Override
            public void channelActive(ChannelHandlerContext ctx) {
              pair.client.abort();
            }
          };

      pair.open(aborting);
      assertThat(aborting.events).isEmpty();

      pair.settle();
      assertThat(aborting.events).containsExactly("failed", "exception", "inactive");
    }
  }

  @Test
  void writesFailInOrderThoughAListenerWritesAndCloses() {
    try (Pair pair = new Pair(Config.builder())) {
      pair.onAccept = stream -> stream.config().setAutoRead(false);
      StreamChannel stream = pair.open().channel;
      List<String> failed = new ArrayList<>();
      stream
          .writeAndFlush(buffer(random(1_000_000)))
          .addListener(done -> failed.add("first " + done.isSuccess()))
          .addListener(done -> stream.writeAndFlush(buffer(random(10))))
          .addListener(ChannelFutureListener.CLOSE);
      stream.writeAndFlush(buffer(random(10))).addListener(done -> failed.add("flushed"));
      stream.write(buffer(random(10))).addListener(done -> failed.add("unflushed"));
      pair.settle();

      pair.accepted.get(0).channel.reset();
      pair.settle();

      assertThat(failed).containsExactly("first false", "flushed", "unflushed");
    }
  }
}
