package dev.plait.tests.contract;

import static dev.plait.tests.contract.rig.Bytes.KIB;
import static dev.plait.tests.contract.rig.Bytes.random;
import static dev.plait.tests.contract.rig.Bytes.text;
import static dev.plait.tests.contract.rig.Rig.causeOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.error.ConnectionLostException;
import dev.plait.error.SessionClosedException;
import dev.plait.tests.contract.rig.Await;
import dev.plait.tests.contract.rig.OnEverySetup;
import dev.plait.tests.contract.rig.Pair;
import dev.plait.tests.contract.rig.Rig;
import dev.plait.tests.contract.rig.Setup;
import dev.plait.tests.driver.TestStream;
import java.util.Arrays;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What a close leaves the peer to read. On smux with no half-close, each takes seconds. */
class OrderlyCloseIT {
  @RegisterExtension final Rig rig = new Rig();

  @OnEverySetup
  void closeDeliversEverythingAndItStaysReadableAfterTheEnd(Setup setup) throws Exception {
    Pair pair = rig.connect(setup);
    Pair.Streams streams = pair.stream();
    byte[] payload = random(1, 200 * KIB);
    for (int offset = 0; offset < payload.length; offset += 10 * KIB) {
      streams.near().write(payload, offset, 10 * KIB);
    }
    streams.near().close();

    pair.client().close();

    causeOf(pair.server());
    assertThat(streams.far().read(7)).isEqualTo(Arrays.copyOf(payload, 7));
    assertThat(streams.far().readAll()).isEqualTo(Arrays.copyOfRange(payload, 7, payload.length));
  }

  @OnEverySetup
  void aStreamThatArrivedBeforeTheEndCanStillBeAccepted(Setup setup) throws Exception {
    Pair pair = rig.connect(setup);
    try (TestStream stream = pair.client().open()) {
      stream.write(text("parting gift"));
    }
    pair.client().close();
    causeOf(pair.server());

    assertThat(pair.server().accept().readAll()).isEqualTo(text("parting gift"));
    assertThatThrownBy(pair.server()::accept).isInstanceOf(SessionClosedException.class);
  }

  @OnEverySetup
  void aStreamLeftOpenByCloseGivesItsBytesAndThenFails(Setup setup) throws Exception {
    Pair pair = rig.connect(setup);
    Pair.Streams streams = pair.stream();
    streams.near().write(text("half"));
    Await.until("it has arrived", () -> pair.server().stats().payloadReceived() == 4);
    // Over a connection with no half-close, an smux close needs some word from the peer.
    streams.far().write(text("go on"));
    streams.near().read(5);

    pair.client().close();

    assertThat(causeOf(pair.client()))
        .isExactlyInstanceOf(SessionClosedException.class)
        .hasMessageContaining("by this end");
    assertThat(causeOf(pair.server()))
        .isExactlyInstanceOf(
            setup.isYamux() ? SessionClosedException.class : ConnectionLostException.class);
    assertThat(streams.far().read(4)).isEqualTo(text("half"));
    assertThatThrownBy(streams.far()::readAll).isInstanceOf(SessionClosedException.class);
    assertThatThrownBy(streams.near()::readAll).isInstanceOf(SessionClosedException.class);
  }
}
