package dev.plait.tests.contract.engine;

import static dev.plait.config.Protocol.SMUX1;
import static dev.plait.config.Protocol.YAMUX;
import static dev.plait.tests.contract.engine.Engines.assertEmpty;
import static dev.plait.tests.contract.engine.Engines.config;
import static dev.plait.tests.contract.engine.Engines.offer;
import static dev.plait.tests.contract.engine.Engines.pair;
import static dev.plait.tests.contract.engine.Engines.readAvailable;
import static dev.plait.tests.contract.engine.Engines.send;
import static dev.plait.tests.contract.rig.Bytes.KIB;
import static dev.plait.tests.contract.rig.Bytes.MIB;
import static dev.plait.tests.contract.rig.Bytes.WINDOW;
import static dev.plait.tests.contract.rig.Bytes.random;
import static dev.plait.tests.contract.rig.Bytes.text;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.engine.Engine;
import dev.plait.engine.EngineListener;
import dev.plait.engine.EngineStream;
import dev.plait.testkit.EnginePair;
import dev.plait.testkit.Link;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A program that acts only on events misses nothing. */
class EventsTest {
  private final EventLog events = new EventLog();

  @ParameterizedTest
  @EnumSource
  void programsThatOnlyReactToEventsFinishAnEchoOnLittleMemory(Protocol protocol) throws Exception {
    Config config = config(protocol).memoryLimit(protocol == SMUX1 ? 8 * MIB : MIB).build();
    EnginePair pair = EnginePair.of(Link.pipe(KIB), config);
    pair.splitInput(1);
    byte[] payload = random(1, WINDOW + 12_345);
    pair.onClient(new Reactor(pair.client()));
    pair.onServer(new Reactor(pair.server()));
    List<Copier> callers = new ArrayList<>();
    for (int i = 0; i < 10; i++) {
      callers.add(new Copier(pair.client().open(), ByteBuffer.wrap(payload)));
      callers.get(i).proceed();
    }

    pair.runFor(ofSeconds(20));

    assertThat(callers).allSatisfy(each -> assertThat(each.received.array()).isEqualTo(payload));
    assertEmpty(pair.client());
    assertEmpty(pair.server());
  }

  @ParameterizedTest
  @EnumSource
  void whatArrivedBeforeAcceptIsAnnouncedAfterIt(Protocol protocol) throws Exception {
    EnginePair pair = pair(config(protocol));
    pair.onServer(events);
    send(pair, pair.client().open(), text("early"));
    pair.runUntilIdle();
    assertThat(events.take()).containsExactly("acceptable");

    pair.server().accept();
    pair.runUntilIdle();

    assertThat(events.take()).containsExactly("readable");
    assertThat(pair.server().accept()).isNull();
  }

  @ParameterizedTest
  @EnumSource(names = {"YAMUX", "SMUX2"})
  void readableAndWritableAreSeparateEvents(Protocol protocol) throws Exception {
    EnginePair pair = pair(config(protocol));
    Ends ends = Ends.open(pair);
    assertThat(ends.fill(pair)).isEqualTo(WINDOW);
    pair.onClient(events);

    send(pair, ends.far(), text("back"));
    pair.runUntilIdle();
    assertThat(events.take()).containsExactly("readable");

    readAvailable(ends.far());
    pair.runUntilIdle();
    assertThat(events.take()).containsExactly("writable");
  }

  @Test
  void aFailureWakesBothDirectionsOfEveryStreamThatIsStillHeld() throws Exception {
    EnginePair pair = pair(config(YAMUX));
    Ends reset = Ends.open(pair);
    Ends.open(pair);
    Ends.open(pair).near().close();
    pair.onClient(events);

    reset.far().reset(1);
    pair.server().goAway();
    pair.runUntilIdle();
    assertThat(events.take()).containsExactly("failed", "readable", "writable", "goAway");

    pair.server().abort();
    pair.runUntilIdle();
    assertThat(events.take()).containsExactly("failed", "readable", "writable", "closed");
  }

  @Test
  void aListenerThatThrowsLosesNoOtherEvent() throws Exception {
    Engine engine = Engine.client(Config.defaults(), 0);
    engine.open();
    engine.abort();
    EngineListener thrower =
        new EngineListener() {
          @Override
          public void onFailed(EngineStream stream, IOException cause) {
            throw new IllegalStateException("a bug in the program");
          }
        };

    assertThatThrownBy(() -> engine.dispatch(thrower)).hasMessage("a bug in the program");

    engine.dispatch(events);
    assertThat(events.take()).containsExactly("readable", "writable", "closed");
    assertThat(engine.hasEvents()).isFalse();
  }

  /** Sends a payload and collects the answer or, given none, echoes. */
  private static final class Copier {
    final EngineStream stream;
    final ByteBuffer unsent;
    final ByteBuffer received;

    Copier(EngineStream stream, ByteBuffer payload) {
      this.stream = stream;
      unsent = payload == null ? ByteBuffer.allocate(5000).flip() : payload;
      received = payload == null ? null : ByteBuffer.allocate(payload.remaining());
      stream.attach(this);
    }

    void proceed() {
      try {
        if (received == null) {
          echo();
        } else {
          call();
        }
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }

    private void call() throws IOException {
      if (unsent.hasRemaining() && offer(stream, unsent)) {
        stream.shutdownOutput();
      }
      stream.read(received);
      // The end may have come with the last bytes, in one event.
      if (stream.read(received) < 0) {
        stream.close();
      }
    }

    private void echo() throws IOException {
      for (int count = 1; count > 0 && offer(stream, unsent); unsent.flip()) {
        count = stream.read(unsent.clear());
        if (count < 0) {
          stream.close();
        }
      }
    }
  }

  private record Reactor(Engine engine) implements EngineListener {
    @Override
    public void onAcceptable() {
      for (EngineStream stream; (stream = engine.accept()) != null; ) {
        new Copier(stream, null).proceed();
      }
    }

    @Override
    public void onReadable(EngineStream stream) {
      ((Copier) stream.attachment()).proceed();
    }

    @Override
    public void onWritable(EngineStream stream) {
      ((Copier) stream.attachment()).proceed();
    }
  }
}
