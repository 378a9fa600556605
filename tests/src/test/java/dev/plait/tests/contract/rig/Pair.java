package dev.plait.tests.contract.rig;

import static dev.plait.tests.contract.rig.Bytes.text;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.tests.driver.TestSession;
import dev.plait.tests.driver.TestStream;
import java.io.IOException;

/** Both ends of one session. */
public record Pair(TestSession client, TestSession server) {
  /** Both ends of one stream. */
  public record Streams(TestStream near, TestStream far) {
    public void assertWork() throws IOException {
      near.write(text("ping"));
      assertThat(far.read(4)).isEqualTo(text("ping"));
      far.write(text("pong"));
      assertThat(near.read(4)).isEqualTo(text("pong"));
    }
  }

  /** Opens a stream at the client, its near end, and accepts it at the server. */
  public Streams stream() throws IOException {
    return new Streams(client.open(), server.accept());
  }

  public Pair reversed() {
    return new Pair(server, client);
  }
}
