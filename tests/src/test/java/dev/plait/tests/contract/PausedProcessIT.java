package dev.plait.tests.contract;

import static dev.plait.tests.contract.rig.Bytes.text;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.testkit.RawFrame;
import dev.plait.testkit.ScriptedPeer;
import dev.plait.tests.contract.rig.Frames;
import dev.plait.tests.contract.rig.Rig;
import dev.plait.tests.contract.rig.Subject;
import dev.plait.tests.driver.Role;
import dev.plait.tests.driver.TestSession;
import dev.plait.tests.process.Processes;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A process that is stopped while it waits for a sign of life, as by a debugger or its host. */
class PausedProcessIT {
  private static final List<Subject> SUBJECTS = Subject.all(Protocol.values());
  private static final Duration TIMEOUT = ofSeconds(4);

  @RegisterExtension final Rig rig = new Rig();

  /** Dials a port once for each subject, and answers a byte on each session's first stream. */
  static final class Paused {
    public static void main(String[] args) throws IOException {
      var address =
          new InetSocketAddress(InetAddress.getLoopbackAddress(), Integer.parseInt(args[0]));
      List<TestSession> sessions = new ArrayList<>();
      for (Subject subject : SUBJECTS) {
        Config config =
            subject.config().keepAliveInterval(ofMillis(50)).keepAliveTimeout(TIMEOUT).build();
        sessions.add(subject.driver().start(SocketChannel.open(address), config, Role.SERVER));
      }
      for (TestSession session : sessions) {
        session.accept().write(text("!"));
      }
      System.in.readAllBytes();
    }

    private Paused() {}
  }

  @Test
  void itsPeersGetAnotherChanceAfterAPauseLongerThanTheTimeout() throws Exception {
    ServerSocketChannel listener = rig.closeLater(ServerSocketChannel.open());
    listener.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
    String port = String.valueOf(listener.socket().getLocalPort());
    Process process = Processes.java(List.of(), Paused.class, List.of(port));
    rig.closeLater(() -> process.destroyForcibly().waitFor());
    List<ScriptedPeer<? extends RawFrame>> peers = new ArrayList<>();
    for (Subject subject : SUBJECTS) {
      peers.add(rig.closeLater(subject.frames().peer(listener.accept())));
    }
    // However long the others took to start, each session's timeout runs from here.
    for (int i = 0; i < peers.size(); i++) {
      peers.get(i).send(SUBJECTS.get(i).frames().keepAlive());
    }
    Thread.sleep(300);

    Processes.signal(process, "STOP");
    Thread.sleep(TIMEOUT.toMillis());
    Processes.signal(process, "CONT");
    // Input that is there on waking would prove life by itself.
    Thread.sleep(300);

    for (int i = 0; i < peers.size(); i++) {
      peers.get(i).send(SUBJECTS.get(i).frames().open(3));
      assertThat(peers.get(i).receive(Frames::isData).encode()).endsWith(text("!"));
    }
  }
}
