package dev.plait.tests.contract;

import static dev.plait.tests.contract.rig.Bytes.WINDOW;
import static dev.plait.tests.contract.rig.Bytes.random;
import static dev.plait.tests.contract.rig.Rig.causeOf;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.error.PlaitException;
import dev.plait.tests.contract.rig.Call;
import dev.plait.tests.contract.rig.OnEveryDriver;
import dev.plait.tests.contract.rig.Pair;
import dev.plait.tests.contract.rig.Rig;
import dev.plait.tests.contract.rig.Sockets;
import dev.plait.tests.contract.rig.Subject;
import dev.plait.tests.driver.TestSession;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * Every kind of call races the session's end. For a long run, raise the system property {@code
 * plait.races}, the rounds in each case.
 */
class SuddenEndTest {
  private static final int ROUNDS = Integer.getInteger("plait.races", 8);
  private static final byte[] PAYLOAD = random(1, 2 * WINDOW);

  @RegisterExtension final Rig rig = new Rig();

  @OnEveryDriver
  void noCallHangsAndNoCutLooksLikeTheEnd(Subject subject) throws Exception {
    SplittableRandom random = new SplittableRandom(1);
    for (int round = 0; round < ROUNDS; round++) {
      // An smux 1 close with no hang-up to wait for takes its whole timeout to fail.
      Config.Builder config = subject.config().closeTimeout(Duration.ofSeconds(1));
      Pair pair = rig.connect(subject, Sockets.unix(), config);
      Pair.Streams streams = pair.stream();
      TestSession session = pair.client();
      List<Call<String>> calls =
          List.of(
              repeat(() -> streams.near().write(PAYLOAD)),
              repeat(() -> assertThat(streams.far().read(PAYLOAD.length)).isEqualTo(PAYLOAD)),
              rig.run(streams.near()::readAll),
              repeat(() -> session.open().close()),
              repeat(() -> pair.server().accept().close()),
              rig.run(session::accept),
              repeat(subject.isYamux() ? session::ping : session::flush));

      LockSupport.parkNanos(random.nextInt(2_000_000));
      TestSession ending = round % 2 == 0 ? session : pair.server();
      rig.run(round % 4 < 2 ? ending::abort : ending::close);

      // An open may also meet the go-away that comes just before the end.
      calls.forEach(call -> assertThat(call.failure()).isInstanceOf(PlaitException.class));
      causeOf(pair.client());
      causeOf(pair.server());
    }
  }

  private Call<String> repeat(Call.Action action) {
    return rig.run(
        () -> {
          while (true) {
            action.run();
          }
        });
  }
}
