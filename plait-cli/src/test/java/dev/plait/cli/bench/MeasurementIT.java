package dev.plait.cli.bench;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.testkit.Link;
import dev.plait.testkit.TcpRelay;
import java.io.PrintWriter;
import java.io.Writer;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class MeasurementIT {
  /** smux 1 has no windows, so its writers hand over many times what this link carries. */
  @Test
  void doesNotCountBytesThatLieInBuffers() throws Exception {
    Config config = Config.builder().protocol(Protocol.SMUX1).build();
    PrintWriter nowhere = new PrintWriter(Writer.nullWriter());
    Driver driver = SessionDriver.blocking();
    InetSocketAddress anyPort = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    try (Driver.Server server =
            driver.serve(new Endpoint(anyPort, config), new ConnectionLog(nowhere));
        TcpRelay relay = TcpRelay.start(Link.SLOW, server.address());
        Driver.Client client = driver.connect(new Endpoint(relay.address(), config))) {
      Result result =
          new Measurement(Scenario.BULK64, client, new Progress(nowhere, false))
              .run(Duration.ZERO, Duration.ofMillis(100));
      // The link carries 2.5; counting writes would give over 40.
      assertThat(result.value()).isBetween(0.0, 15.0);
    }
  }
}
