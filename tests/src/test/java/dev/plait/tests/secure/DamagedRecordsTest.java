package dev.plait.tests.secure;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.plait.config.Config;
import dev.plait.error.ConnectionLostException;
import dev.plait.error.EncryptionException;
import dev.plait.tests.driver.Driver;
import dev.plait.tests.driver.Drivers;
import dev.plait.tests.driver.Listener;
import dev.plait.tests.driver.TestSession;
import dev.plait.tests.driver.TestStream;
import java.io.IOException;
import java.net.Socket;
import java.time.Duration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Whatever happens to the bytes on the way, a reader gets a true prefix and then an error. */
class DamagedRecordsTest extends Scene {
  private static final byte[] MESSAGE = data(1000);

  /** No later write may be what brings the damage to light. */
  private static final Config QUIET =
      ENCRYPTED.toBuilder().keepAliveInterval(Duration.ZERO).build();

  private Listener listener;
  private FaultyRelay relay;
  private TestStream near;
  private TestStream far;

  private void deliverOneMessage(Driver driver) throws IOException {
    listener = listen(driver, QUIET);
    relay = own(new FaultyRelay(listener.address()));
    near = dial(driver, relay.address(), QUIET).open();
    TestSession server = ownSession(listener.accept());
    near.write(MESSAGE);
    far = server.accept();
    assertThat(far.read(MESSAGE.length)).isEqualTo(MESSAGE);
  }

  private void sendAnother(FaultyRelay.Fault fault) throws IOException {
    relay.damageNext(fault);
    near.write(MESSAGE);
  }

  private Throwable nextRead() {
    return catchThrowable(() -> far.read(1));
  }

  @ParameterizedTest
  @MethodSource(DRIVERS)
  void thePayloadIsNotOnTheWire(Driver driver) throws Exception {
    deliverOneMessage(driver);
    assertThat(new String(relay.recorded(), ISO_8859_1))
        .hasSizeGreaterThan(MESSAGE.length)
        .doesNotContain(new String(MESSAGE, 0, 16, ISO_8859_1));
  }

  @ParameterizedTest
  @MethodSource(DRIVERS)
  void anAlteredByteEndsTheSession(Driver driver) throws Exception {
    // The record's type, its length, a frame's header and the payload.
    for (int index : new int[] {0, 3, 5, 500}) {
      deliverOneMessage(driver);
      sendAnother(
          (record, server) -> {
            record[index] ^= (byte) 0x80;
            server.getOutputStream().write(record);
          });
      assertThat(nextRead())
          .as("byte %d", index)
          .isExactlyInstanceOf(EncryptionException.class)
          .hasMessageContaining("altered");
    }
  }

  @ParameterizedTest
  @MethodSource(DRIVERS)
  void aRepeatedRecordIsDeliveredOnce(Driver driver) throws Exception {
    deliverOneMessage(driver);
    sendAnother(
        (record, server) -> {
          server.getOutputStream().write(record);
          server.getOutputStream().write(record);
        });
    assertThat(far.read(MESSAGE.length)).isEqualTo(MESSAGE);
    assertThat(nextRead()).isInstanceOf(EncryptionException.class).hasMessageContaining("replayed");
  }

  @ParameterizedTest
  @MethodSource(DRIVERS)
  void aMissingRecordLeavesNoGap(Driver driver) throws Exception {
    deliverOneMessage(driver);
    sendAnother((record, server) -> {});
    near.flush();
    near.shutdownOutput();
    assertThat(nextRead()).isInstanceOf(EncryptionException.class);
  }

  @ParameterizedTest
  @MethodSource(DRIVERS)
  void aCutIsNeverAnEndOfStream(Driver driver) throws Exception {
    for (int kept : new int[] {0, 3, 600}) {
      deliverOneMessage(driver);
      sendAnother(
          (record, server) -> {
            server.getOutputStream().write(record, 0, kept);
            server.shutdownOutput();
          });
      assertThat(nextRead())
          .isInstanceOf(ConnectionLostException.class)
          .hasMessageContaining(
              kept > 0 && driver == Drivers.BLOCKING
                  ? "middle of a TLS record"
                  : "closed the connection");
    }
  }

  @ParameterizedTest
  @MethodSource(DRIVERS)
  void aRecordedConnectionCannotBePlayedAgain(Driver driver) throws Exception {
    deliverOneMessage(driver);
    Socket again = own(new Socket(listener.address().getAddress(), listener.address().getPort()));
    again.getOutputStream().write(relay.recorded());
    TestSession server = ownSession(listener.accept());
    assertThatThrownBy(server::accept).isInstanceOf(EncryptionException.class);
    assertThat(server.stats().bytesReceived()).isZero();
  }
}
