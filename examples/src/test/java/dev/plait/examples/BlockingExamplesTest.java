package dev.plait.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class BlockingExamplesTest {
  @Test
  void theFirstExampleTalksToTheEchoServer() throws Exception {
    Process server =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path"),
                EchoServer.class.getName(),
                "0")
            .start();
    try {
      String port = server.inputReader().readLine().replace("listening on port ", "");
      assertThat(Printed.by(FirstExample::main, port)).containsExactly("hello");
      assertThat(Printed.by(FirstExample::main, port)).containsExactly("hello");
    } finally {
      server.destroyForcibly().waitFor();
    }
  }

  @Test
  void theTourTimesOutIsResetAndDrains() throws Exception {
    assertThat(Printed.by(BlockingTour::main))
        .containsExactly(
            "read timed out after 50 ms", "reset with code 42", "drained, open: false");
  }

  @Test
  void aFileIsConfirmedAndOneThatBreaksOffIsReset() throws Exception {
    assertThat(Printed.by(ConfirmedUpload::main))
        .containsExactly(
            "delivered",
            "received 100000 bytes",
            "the disk failed",
            "stream 3 was reset by the peer with code 0");
  }

  @Test
  void aThousandAsynchronousCallsAreEchoed() throws Exception {
    assertThat(Printed.by(AsyncEcho::main)).containsExactly("call 1 to call 1000");
  }

  @Test
  void aSessionStartsAfterAPreamble() throws Exception {
    assertThat(Printed.by(AfterPreamble::main)).containsExactly("/yamux/1.0.0", "hello");
  }

  @Test
  void tlsRunsInsideAStream() throws Exception {
    assertThat(Printed.by(TlsInsideStream::main)).containsExactly("hello over TLSv1.3");
  }

  @Test
  void aChildProcessEchoesAndExits() throws Exception {
    assertThat(Printed.by(ChildProcess::main))
        .containsExactly(
            "hello on stream 1",
            "hello on stream 3",
            "hello on stream 5",
            "the child exited with 0");
  }
}
