package dev.plait.netty;

import static dev.plait.netty.Handlers.buffer;
import static dev.plait.netty.Handlers.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.config.Config;
import dev.plait.config.MemoryBudget;
import dev.plait.config.Protocol;
import dev.plait.error.ConnectionLostException;
import dev.plait.testkit.SmuxFrame;
import java.time.Duration;
import java.util.Arrays;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** When a peer hangs up, epoll empties the socket's buffer into a parent that is not reading. */
class HeldInputTest {
  private static final int MIB = 1 << 20;
  private static final int FRAME = 32 * 1024;

  private final MemoryBudget budget = MemoryBudget.of(4 * MIB);

  @AutoClose
  private final Pair pair =
      new Pair(Config.builder().protocol(Protocol.SMUX1).memoryLimit(MIB).sharedBudget(budget));

  /** Returns the stream, which has not been read. */
  private Recorder sendAndHangUp(byte[] payload) {
    pair.onAccept = stream -> stream.config().setAutoRead(false);
    send(SmuxFrame.syn(1, 3));
    for (int from = 0; from < payload.length; from += FRAME) {
      send(SmuxFrame.push(1, 3, Arrays.copyOfRange(payload, from, from + FRAME)));
    }
    send(SmuxFrame.fin(1, 3));
    Pair.hangUp(pair.serverParent);
    return pair.accepted.get(0);
  }

  private void send(SmuxFrame frame) {
    pair.serverParent.writeInbound(buffer(frame.encode()));
  }

  private void read(Recorder stream) {
    stream.channel.config().setAutoRead(true);
    pair.settle();
  }

  @Test
  void whatFitsTheBudgetIsChargedToItAndArrivesWhole() throws Exception {
    byte[] payload = random(4 * MIB);
    Recorder stream = sendAndHangUp(payload);
    assertThat(budget.used()).isGreaterThan(3 * MIB);

    read(stream);

    assertThat(stream.readAll()).isEqualTo(payload);
    assertThat(budget.used()).isZero();
  }

  @Test
  void whatDoesNotFitIsDroppedAndItsStreamFailsAfterATruePrefix() {
    byte[] payload = random(16 * MIB);
    Recorder stream = sendAndHangUp(payload);
    assertThat(budget.used()).isLessThanOrEqualTo(budget.limit());

    read(stream);

    assertThatThrownBy(stream::readAll)
        .isInstanceOf(ConnectionLostException.class)
        .hasMessageContaining("sharedBudget");
    byte[] arrived = stream.bytes.toByteArray();
    assertThat(arrived.length).isBetween(4 * MIB, 5 * MIB);
    assertThat(arrived).isEqualTo(Arrays.copyOf(payload, arrived.length));
    assertThat(budget.used()).isZero();
  }

  @Test
  void aSessionThatEndsWhilePausedGivesTheBudgetBack() {
    sendAndHangUp(random(4 * MIB));

    pair.pass(Duration.ofSeconds(25));

    assertThat(pair.server.whenClosed().getNow()).isInstanceOf(ConnectionLostException.class);
    assertThat(budget.used()).isLessThanOrEqualTo(MIB);
  }
}
