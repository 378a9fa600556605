package dev.plait.cli.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.cli.Cli;
import dev.plait.cli.common.HostPort;
import dev.plait.config.Config;
import dev.plait.error.StreamResetException;
import dev.plait.testkit.ScriptedPeer;
import dev.plait.testkit.SmuxFrame;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** The service and the scenarios, on every API. */
@ParameterizedClass
@EnumSource(Api.class)
class BenchTest {
  private final CountDownLatch logged = new CountDownLatch(1);
  private final StringWriter log =
      new StringWriter() {
        @Override
        public void flush() {
          logged.countDown();
        }
      };
  private final Api api;
  private Driver.Server server;
  private Session session;

  BenchTest(Api api) {
    this.api = api;
  }

  @BeforeEach
  void start() throws IOException {
    Endpoint endpoint =
        new Endpoint(
            new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
            Config.builder().maxStreams(Scenario.IDLE_STREAM_LIMIT).build());
    server = api.driver().serve(endpoint, new ConnectionLog(new PrintWriter(log)));
    session = Session.connect(server.address());
  }

  @AfterEach
  void stop() throws IOException {
    session.abort();
    server.close();
  }

  private Stream request(char kind, long size) throws IOException {
    Stream stream = session.open();
    // A byte at a time, since a header may arrive in pieces.
    for (byte part : ByteBuffer.allocate(9).put((byte) kind).putLong(size).array()) {
      stream.outputStream().write(part);
    }
    return stream;
  }

  private Cli run(String... more) {
    List<String> arguments = new ArrayList<>(List.of("bench", "run", "--api", api.name()));
    arguments.addAll(List.of("--connect", HostPort.of(server.address()).toString()));
    arguments.addAll(List.of(more));
    return Cli.run(arguments.toArray(String[]::new));
  }

  @Test
  void echoesUntilTheEndOfTheStream() throws IOException {
    byte[] data = new byte[200_000];
    new Random(1).nextBytes(data);
    Stream stream = session.open();
    stream.outputStream().write('e');
    stream.outputStream().write(data);
    stream.shutdownOutput();
    assertThat(stream.inputStream().readAllBytes()).isEqualTo(data);
  }

  @Test
  void confirmsOnlyAWholeUpload() throws IOException {
    Stream whole = request('s', 300_001);
    whole.outputStream().write(new byte[300_001]);
    assertThat(whole.inputStream().readAllBytes()).containsExactly('k');
    assertThat(request('s', 0).inputStream().readAllBytes()).containsExactly('k');
    Stream partial = request('s', 10);
    partial.outputStream().write(new byte[9]);
    partial.shutdownOutput();
    assertThat(partial.inputStream().readAllBytes()).isEmpty();
  }

  @Test
  void sendsExactlyWhatADownloadAsksFor() throws IOException {
    assertThat(request('g', 1_000_001).inputStream().readAllBytes()).hasSize(1_000_001);
    assertThat(request('g', 0).inputStream().readAllBytes()).isEmpty();
  }

  @Test
  void resetsARequestThatItDoesNotKnow() throws IOException {
    assertThatThrownBy(() -> request('x', 0).inputStream().read())
        .isInstanceOf(StreamResetException.class);
    assertThatThrownBy(() -> request('g', -1).inputStream().read())
        .isInstanceOf(StreamResetException.class);
    assertThat(request('g', 1).inputStream().readAllBytes()).hasSize(1);
  }

  @Test
  void stillServesStreamsThatLayIdleInACrowd() throws IOException {
    List<Stream> streams = new ArrayList<>();
    for (int i = 0; i < 2000; i++) {
      streams.add(request('s', 1));
    }
    for (Stream stream : streams) {
      stream.outputStream().write(0);
    }
    for (Stream stream : streams) {
      assertThat(stream.inputStream().readAllBytes()).containsExactly('k');
    }
  }

  @Test
  void anEchoThatIsNotReadHoldsUpNoOther() throws IOException {
    // More than the client's window, so that the server's write has to wait.
    byte[] data = new byte[300_000];
    new Random(2).nextBytes(data);
    Stream unread = session.open();
    unread.outputStream().write('e');
    unread.outputStream().write(data);
    unread.shutdownOutput();
    Stream upload = request('s', data.length);
    upload.outputStream().write(new byte[data.length]);
    assertThat(upload.inputStream().readAllBytes()).containsExactly('k');
    assertThat(unread.inputStream().readAllBytes()).isEqualTo(data);
  }

  @Test
  void runsEveryScenarioAndPrintsJson() {
    Cli run = run("--seconds", "0.05", "--json");
    assertThat(run.err()).isEmpty();
    String bulk = "#,'unit':'MB/s'}";
    String calls = "#,'unit':'op/s','p50_us':#,'p99_us':#";
    assertThat(run.out().replace('"', '\'').replaceAll(":[0-9]+(\\.[0-9]+)?", ":#").lines())
        .containsExactly(
            "{'scenario':'bulk1','value':" + bulk,
            "{'scenario':'bulk64','value':" + bulk,
            "{'scenario':'msg4k','value':" + bulk,
            "{'scenario':'rpc1','value':" + calls + "}",
            "{'scenario':'rpc100','value':" + calls + "}",
            "{'scenario':'churn','value':#,'unit':'op/s'}",
            "{'scenario':'mixed','value':" + calls + ",'bulk_mb_s':#}",
            "{'scenario':'idle','value':#,'unit':'B/stream'}");
    assertThat(log.toString()).isEmpty();
  }

  @Test
  void aRunAgainstAnotherProtocolFailsInOneLine() {
    Cli run = run("--protocol", "smux2", "--scenario", "rpc1");
    assertThat(run.exitCode()).isOne();
    assertThat(run.err()).startsWith("plait: rpc1 failed: ").hasLineCount(1);
  }

  @Test
  void aConnectionThatFailsCostsOneLineAndHarmsNoOther() throws Exception {
    try (ScriptedPeer<SmuxFrame> peer = ScriptedPeer.smux(SocketChannel.open(server.address()))) {
      peer.send(SmuxFrame.syn(2, 3), SmuxFrame.push(2, 3, new byte[] {'e'}));
      logged.await();
    }
    assertThat(log.toString()).contains("the connection from", "smux").hasLineCount(1);
    assertThat(request('g', 1).inputStream().readAllBytes()).hasSize(1);
  }
}
