package dev.plait.tests.longlife;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.engine.Engine;
import dev.plait.engine.EngineStream;
import dev.plait.error.StreamIdsExhaustedException;
import dev.plait.testkit.EnginePair;
import dev.plait.testkit.Link;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class StreamIdsTest {
  private static final long SIGN_BIT = 1L << 31;
  private static final long ID_SPACE = 1L << 32;

  private EnginePair pair;

  @ParameterizedTest
  @EnumSource
  void idsPassTheSignBit(Protocol protocol) throws IOException {
    start(protocol, SIGN_BIT - 4);

    assertThat(exchange(pair.client(), pair.server(), 4))
        .containsExactly(SIGN_BIT - 3, SIGN_BIT - 1, SIGN_BIT + 1, SIGN_BIT + 3);
    assertThat(exchange(pair.server(), pair.client(), 4))
        .containsExactly(SIGN_BIT - 4, SIGN_BIT - 2, SIGN_BIT, SIGN_BIT + 2);
  }

  @ParameterizedTest
  @EnumSource
  void idsRunOutWithoutWrappingAndTheSessionLives(Protocol protocol) throws IOException {
    start(protocol, ID_SPACE - 8);
    EngineStream early = pair.client().open();
    pair.runUntilIdle();
    EngineStream earlyAtServer = pair.server().accept();

    assertThat(exchange(pair.client(), pair.server(), 2))
        .containsExactly(ID_SPACE - 5, ID_SPACE - 3);
    assertExhausted(pair.client());
    assertThat(exchange(pair.server(), pair.client(), 3))
        .containsExactly(ID_SPACE - 8, ID_SPACE - 6, ID_SPACE - 4);
    assertExhausted(pair.server());
    assertCarriesItsId(early, earlyAtServer);
    assertCarriesItsId(earlyAtServer, early);
  }

  private void start(Protocol protocol, long firstId) {
    Config config = Config.builder().protocol(protocol).firstStreamId(firstId).build();
    pair = EnginePair.of(Link.UNCONSTRAINED, config);
  }

  private static void assertExhausted(Engine engine) {
    assertThat(engine.canOpen()).isFalse();
    assertThat(engine.stats().streamIdsLeft()).isZero();
    assertThatThrownBy(engine::open).isInstanceOf(StreamIdsExhaustedException.class);
  }

  /** Opens streams, uses each in both directions, and returns their ids. */
  private List<Long> exchange(Engine opener, Engine acceptor, int count) throws IOException {
    List<Long> ids = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      EngineStream opened = opener.open();
      pair.runUntilIdle();
      EngineStream accepted = acceptor.accept();
      assertCarriesItsId(opened, accepted);
      assertCarriesItsId(accepted, opened);
      ids.add(opened.id());
    }
    return ids;
  }

  private void assertCarriesItsId(EngineStream from, EngineStream to) throws IOException {
    from.write(ByteBuffer.allocate(Long.BYTES).putLong(0, from.id()));
    from.shutdownOutput();
    pair.runUntilIdle();
    ByteBuffer received = ByteBuffer.allocate(2 * Long.BYTES);
    assertThat(to.read(received)).isEqualTo(Long.BYTES);
    assertThat(to.read(received)).isEqualTo(-1);
    assertThat(received.getLong(0)).isEqualTo(to.id());
  }
}
