package dev.plait.tests.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.engine.Engine;
import dev.plait.engine.EngineListener;
import dev.plait.engine.EngineStream;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** What rare seeds have found, spelled out, since a seed's run changes with the engine. */
class FindingsTest {
  @Test
  void closingAStreamThatWaitsToOpenFailsTheFlushOfItsFin() throws IOException {
    Engine engine = Engine.client(Config.builder().maxPendingOpens(1).build(), 0);
    engine.open();
    EngineStream waiting = engine.open();
    waiting.shutdownOutput();
    CompletableFuture<Void> flushed = waiting.flush();

    waiting.close();
    engine.dispatch(new EngineListener() {});

    assertThat(flushed).isCompletedExceptionally();
  }
}
