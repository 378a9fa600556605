package dev.plait.netty;

import static dev.plait.netty.Handlers.buffer;
import static dev.plait.netty.Handlers.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.testkit.YamuxFrame;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ConnectTimeoutException;
import io.netty.util.concurrent.Future;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class FlowControlTest {
  private static final int WINDOW = 256 * 1024;

  @AutoClose private Pair pair = new Pair(Config.builder());

  private void use(Config.Builder config) {
    pair.close();
    pair = new Pair(config);
  }

  private void acceptPaused() {
    pair.onAccept = stream -> stream.config().setAutoRead(false);
  }

  @ParameterizedTest
  @EnumSource(names = {"YAMUX", "SMUX2"})
  void aChildThatNeverReadsHoldsItsWindowAndTheOthersGoOn(Protocol protocol) throws Exception {
    use(Config.builder().protocol(protocol));
    acceptPaused();
    ChannelFuture stuck = pair.open().channel.writeAndFlush(buffer(random(4 * WINDOW)));
    pair.settle();
    assertThat(pair.server.stats().getNow().payloadReceived()).isEqualTo(WINDOW);

    pair.onAccept = stream -> {};
    StreamChannel other = pair.open().channel;
    other.writeAndFlush(buffer(random(3 * WINDOW)));
    other.close();
    pair.pass(Duration.ofSeconds(5));

    assertThat(pair.accepted.get(1).readAll()).isEqualTo(random(3 * WINDOW));
    assertThat(pair.accepted.get(0).events).containsExactly("active");
    assertThat(stuck.isDone()).isFalse();
  }

  /** TLS passes on a record at a time, and a proxy would otherwise make a system call for each. */
  @Test
  void whatTheParentReadsInOneTurnReachesAChildAsOneMessage() {
    pair.open();
    pair.settle();
    byte[] frame = YamuxFrame.data(1, 0, random(16 * 1024)).encode();

    pair.serverParent.writeInbound(buffer(frame), buffer(frame), buffer(frame));

    assertThat(pair.accepted.get(0).events).containsExactly("active", "read");
    assertThat(pair.accepted.get(0).bytes.size()).isEqualTo(3 * 16 * 1024);
  }

  @Test
  void writabilityAndPromisesFollowTheWindow() {
    acceptPaused();
    Recorder sender = pair.open();
    ChannelFuture inside = sender.channel.writeAndFlush(buffer(random(WINDOW)));
    pair.settle();
    assertThat(inside.isSuccess()).isTrue();
    assertThat(sender.channel.isWritable()).isTrue();

    ChannelFuture beyond = sender.channel.writeAndFlush(buffer(random(WINDOW)));
    ChannelFuture empty = sender.channel.writeAndFlush(Unpooled.EMPTY_BUFFER);
    Future<Void> flush = pair.client.flush();
    pair.settle();
    assertThat(List.<Future<Void>>of(beyond, empty, flush)).noneMatch(Future::isDone);
    assertThat(sender.channel.isWritable()).isFalse();
    assertThat(sender.channel.bytesBeforeWritable()).isPositive();

    pair.accepted.get(0).channel.config().setAutoRead(true);
    pair.settle();
    assertThat(List.<Future<Void>>of(beyond, empty, flush)).allMatch(Future::isSuccess);
    assertThat(sender.events).endsWith("unwritable", "writable");
  }

  @Test
  void eachReadBringsOneMessage() {
    acceptPaused();
    StreamChannel sender = pair.open().channel;
    sender.writeAndFlush(buffer(random(WINDOW)));
    pair.settle();
    Recorder receiver = pair.accepted.get(0);

    receiver.channel.read();
    pair.settle();
    assertThat(receiver.events).containsExactly("active", "read");

    receiver.channel.read();
    pair.settle();
    assertThat(receiver.events).containsExactly("active", "read", "read");
  }

  @Test
  void smux1PausesTheParentAtTheMemoryLimitAndLosesNothing() throws Exception {
    use(Config.builder().protocol(Protocol.SMUX1).memoryLimit(1024 * 1024));
    acceptPaused();
    StreamChannel sender = pair.open().channel;
    sender.writeAndFlush(buffer(random(3_000_000)));
    sender.close();
    pair.settle();
    assertThat(pair.serverParent.config().isAutoRead()).isFalse();

    pair.accepted.get(0).channel.config().setAutoRead(true);
    pair.settle();
    assertThat(pair.accepted.get(0).readAll()).isEqualTo(random(3_000_000));
  }

  @Test
  void anEndThatStopsAcceptingMakesOpensWait() {
    use(Config.builder().maxPendingOpens(2));
    pair.server.setAccepting(false);
    pair.open();
    pair.open();
    Future<StreamChannel> cancelled = pair.client.open(new Recorder());
    Future<StreamChannel> third = pair.client.open(new Recorder());
    pair.settle();
    assertThat(third.isDone()).isFalse();
    assertThat(cancelled.cancel(false)).isTrue();

    pair.server.setAccepting(true);
    pair.settle();
    assertThat(third.getNow().isActive()).isTrue();
    assertThat(pair.accepted).hasSize(3);
  }

  @Test
  void anOpenThatWaitsTimesOut() {
    use(Config.builder().maxPendingOpens(1).openTimeout(Duration.ofSeconds(5)));
    pair.server.setAccepting(false);
    pair.open();
    Recorder waiting = new Recorder();
    Future<StreamChannel> opened = pair.client.open(waiting);

    pair.pass(Duration.ofSeconds(4));
    assertThat(opened.isDone()).isFalse();
    pair.pass(Duration.ofSeconds(2));
    assertThat(opened.cause()).isInstanceOf(ConnectTimeoutException.class);
    assertThat(waiting.channel.isOpen()).isFalse();
    assertThat(waiting.events).isEmpty();
  }

  @Test
  void aHeavierStreamGetsMoreOfTheLink() {
    use(Config.builder().protocol(Protocol.SMUX1));
    StreamChannel light = pair.open().channel;
    StreamChannel heavy = pair.open().channel;
    heavy.setWeight(4);
    long[] lightSent = new long[1];
    pair.clientParent
        .eventLoop()
        .execute(
            () -> {
              light.writeAndFlush(buffer(new byte[8_000_000]));
              heavy
                  .writeAndFlush(buffer(new byte[8_000_000]))
                  .addListener(done -> lightSent[0] = light.stats().getNow().bytesSent());
            });
    pair.settle();
    assertThat(lightSent[0]).isBetween(1_500_000L, 2_700_000L);
  }
}
