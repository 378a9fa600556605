package dev.plait.tests.contract;

import static dev.plait.tests.contract.rig.Bytes.KIB;
import static dev.plait.tests.contract.rig.Bytes.random;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.testkit.Link;
import dev.plait.testkit.TcpRelay;
import dev.plait.tests.contract.rig.OnEveryDriver;
import dev.plait.tests.contract.rig.Rig;
import dev.plait.tests.contract.rig.Subject;
import dev.plait.tests.driver.Drivers;
import dev.plait.tests.driver.Listener;
import dev.plait.tests.driver.Role;
import dev.plait.tests.driver.TestSession;
import dev.plait.tests.driver.TestStream;
import dev.plait.tests.process.Processes;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A program writes, closes its stream and ends, with its session still open. */
class ExitIT {
  private static final int FILES = 8;

  @RegisterExtension final Rig rig = new Rig();

  @OnEveryDriver
  void whatWasWrittenArrives(Subject subject) throws Exception {
    Listener listener =
        rig.closeLater(Drivers.BLOCKING.listen(subject.config().build(), Role.SERVER));
    TcpRelay relay = rig.closeLater(TcpRelay.start(Link.SLOW, listener.address()));
    Process child = start(subject, relay, Duration.ofSeconds(10));

    TestSession session = rig.watch(listener.accept());
    for (int i = 0; i < FILES; i++) {
      try (TestStream stream = session.accept()) {
        assertThat(stream.readAll()).isEqualTo(file(i));
      }
    }

    assertExits(child);
  }

  @OnEveryDriver(Protocol.YAMUX)
  void aPeerThatIsGoneHoldsUpTheExitOnlyForTheCloseTimeout(Subject subject) throws Exception {
    Listener listener =
        rig.closeLater(Drivers.BLOCKING.listen(subject.config().build(), Role.SERVER));
    TcpRelay relay = rig.closeLater(TcpRelay.start(Link.SLOW, listener.address()));
    relay.control().blackHole();

    assertExits(start(subject, relay, Duration.ofMillis(200)));
  }

  private Process start(Subject subject, TcpRelay relay, Duration closeTimeout) throws IOException {
    Process child =
        Processes.java(
            List.of("-XX:TieredStopAtLevel=1"),
            Sender.class,
            List.of(
                subject.toString(),
                String.valueOf(relay.address().getPort()),
                closeTimeout.toString()));
    rig.closeLater(child::destroyForcibly);
    return child;
  }

  /** Sooner than the keep-alive would end a session. */
  private static void assertExits(Process child) throws InterruptedException {
    assertThat(child.waitFor(25, SECONDS)).isTrue();
    assertThat(child.exitValue()).isZero();
  }

  private static byte[] file(int number) {
    return random(number, 30 * KIB);
  }

  static final class Sender {
    private Sender() {}

    public static void main(String[] args) throws IOException {
      Subject subject =
          Subject.all(Protocol.values()).stream()
              .filter(each -> each.toString().equals(args[0]))
              .findFirst()
              .orElseThrow();
      Config config = subject.config().closeTimeout(Duration.parse(args[2])).build();
      var address =
          new InetSocketAddress(InetAddress.getLoopbackAddress(), Integer.parseInt(args[1]));
      TestSession session = subject.driver().dial(address, config, Role.CLIENT);
      for (int i = 0; i < FILES; i++) {
        try (TestStream stream = session.open()) {
          stream.write(file(i));
        }
      }
    }
  }
}
