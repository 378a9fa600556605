package dev.plait.tests.contract;

import static dev.plait.tests.contract.rig.Bytes.KIB;
import static dev.plait.tests.contract.rig.Bytes.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.tests.contract.rig.Await;
import dev.plait.tests.contract.rig.Call;
import dev.plait.tests.contract.rig.OnEveryDriver;
import dev.plait.tests.contract.rig.OnEverySetup;
import dev.plait.tests.contract.rig.Pair;
import dev.plait.tests.contract.rig.Rig;
import dev.plait.tests.contract.rig.Setup;
import dev.plait.tests.contract.rig.Sockets;
import dev.plait.tests.contract.rig.Subject;
import dev.plait.tests.driver.TestStream;
import java.util.Arrays;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Bursts of one-way streams at real sizes, to a program that takes them one by one. */
class BurstOfFilesIT {
  @RegisterExtension final Rig rig = new Rig();

  @OnEveryDriver
  void aBurstOfFilesWithDefaultSettingsWaitsForTheAcceptorAndLosesNone(Subject subject)
      throws Exception {
    Pair pair = rig.connect(subject, Sockets.tcp(), subject.config());
    int count = 400;
    byte[] file = random(1, 250 * KIB);
    Call<String> opener =
        rig.run(
            () -> {
              for (int i = 0; i < count; i++) {
                try (TestStream stream = pair.client().open()) {
                  stream.write(file);
                }
              }
            });
    long pendingOpens = Config.defaults().maxPendingOpens();
    Await.until(
        "a full load of streams waits",
        () -> pair.server().stats().payloadReceived() >= pendingOpens * file.length);

    for (int i = 0; i < count; i++) {
      try (TestStream stream = pair.server().accept()) {
        assertThat(Arrays.equals(stream.readAll(), file)).as("file %d is whole", i).isTrue();
      }
    }
    opener.get();
    assertThat(pair.server().stats().streamsRefused()).isZero();
  }

  @OnEverySetup
  void aBurstFarLargerThanTheBacklogLosesNoStream(Setup setup) throws Exception {
    Pair pair = rig.connect(setup, setup.config().acceptBacklog(8).maxPendingOpens(4));
    int count = 60;
    byte[] files = random(1, 250 * KIB + count);
    Call<String> opener =
        rig.run(
            () -> {
              for (int i = 0; i < count; i++) {
                TestStream stream = pair.client().open();
                stream.write(files, i, 250 * KIB);
                stream.shutdownOutput();
              }
            });
    for (int i = 0; i < count; i++) {
      byte[] file = pair.server().accept().readAll();
      assertThat(Arrays.mismatch(file, 0, file.length, files, i, i + 250 * KIB)).isEqualTo(-1);
    }
    opener.get();
    assertThat(pair.server().stats().streamsRefused()).isZero();
  }
}
