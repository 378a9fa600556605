package dev.plait.tests.link;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.engine.Engine;
import dev.plait.engine.EngineListener;
import dev.plait.engine.EngineStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import org.junit.jupiter.api.Test;

/**
 * The limit on bytes in flight against a yamux peer that reads at once but is slow to answer pings.
 */
class SlowPeerTest {
  private static final int LENGTH = 64 << 20;
  private static final int HEADER = 12;
  private static final int PING = 2;

  private record Answer(long due, int value) {}

  private final ArrayDeque<Answer> unanswered = new ArrayDeque<>();
  private int mostUnanswered;

  @Test
  void aPeerThatNeverAnswersGetsEverything() throws IOException {
    assertThat(upload(Duration.ofDays(1))).isLessThan(ofSeconds(6));
    assertThat(mostUnanswered).isLessThan(32);
  }

  @Test
  void aPeerThatAnswersLateGetsEverything() throws IOException {
    assertThat(upload(ofMillis(700))).isLessThan(ofSeconds(6));
    assertThat(mostUnanswered).isLessThan(32);
  }

  private Duration upload(Duration answerDelay) throws IOException {
    Engine engine = Engine.client(Config.defaults(), 0);
    EngineStream stream = engine.open();
    engine.receive(frame(1, 2, 1, LENGTH), 0);
    ByteBuffer data = ByteBuffer.allocate(LENGTH);
    ByteBuffer wire = ByteBuffer.allocate(256 * 1024);
    long now = 0;
    while (engine.stats().payloadSent() < LENGTH) {
      stream.write(data);
      engine.tick(now);
      engine.dispatch(new EngineListener() {});
      if (engine.hasOutput()) {
        engine.written(engine.transmit(wire.clear(), now), now);
        notePings(wire.flip(), now + answerDelay.toNanos());
      } else {
        now += 1_000_000;
      }
      while (!unanswered.isEmpty() && unanswered.peek().due() <= now) {
        engine.receive(frame(PING, 2, 0, unanswered.remove().value()), now);
      }
    }
    return Duration.ofNanos(now);
  }

  private void notePings(ByteBuffer wire, long due) {
    for (int at = 0; at < wire.limit(); ) {
      int type = wire.get(at + 1);
      int length = wire.getInt(at + 8);
      if (type == PING) {
        unanswered.add(new Answer(due, length));
        mostUnanswered = Math.max(mostUnanswered, unanswered.size());
      }
      at += HEADER + (type == 0 ? length : 0);
    }
  }

  private static ByteBuffer frame(int type, int flags, int streamId, int length) {
    return ByteBuffer.allocate(HEADER)
        .putInt((type << 16) | flags)
        .putInt(streamId)
        .putInt(length)
        .flip();
  }
}
