package dev.plait.examples;

import static dev.plait.examples.NettyExamplesTest.LONG_TEXT;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.netty.SessionHandler;
import io.netty.channel.Channel;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The WebSocket example's two pipelines, each against the npm package libp2p-yamux. */
class WebSocketIT {
  private static final Path INTEROP = Path.of(System.getProperty("plait.root"), "interop");
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  @AutoClose private final NettyLoopback netty = new NettyLoopback();
  private Process peer;

  @BeforeAll
  static void buildThePeer() throws Exception {
    Process build =
        new ProcessBuilder(INTEROP.resolve("build").toString(), "js")
            .redirectErrorStream(true)
            .start();
    String output = new String(build.getInputStream().readAllBytes(), UTF_8);
    assertThat(build.waitFor()).as("exit status of interop/build: %s", output).isZero();
  }

  @AfterEach
  void stopThePeer() throws InterruptedException {
    if (peer != null) {
      peer.destroyForcibly().waitFor();
    }
  }

  @Test
  void plaitDialsJavaScript() throws Exception {
    String banner = start("bench", "serve", "--listen", hostAnd(0)).readLine();
    assertThat(banner).startsWith("listening on ");
    int port = Integer.parseInt(banner.substring(banner.lastIndexOf(':') + 1));
    InetSocketAddress address = new InetSocketAddress(LOOPBACK, port);
    SessionHandler session = SessionHandler.client(Config.defaults());
    Channel connection =
        netty.dial(address, pipeline -> OverWebSocket.connect(pipeline, address, session));

    // The bench service echoes what follows an "e".
    String echo = Exchange.over(session, "e" + LONG_TEXT);

    assertThat(echo.getBytes(UTF_8)).isEqualTo(LONG_TEXT.getBytes(UTF_8));
    connection.close().sync();
  }

  @Test
  void javaScriptDialsPlait() throws Exception {
    InetSocketAddress address = netty.listen(OverWebSocket::serve);
    BufferedReader answers = start("remote", "--connect", hostAnd(address.getPort()));
    PrintStream commands = new PrintStream(peer.getOutputStream(), true, UTF_8);
    List<String> answered = new ArrayList<>();
    for (String command : List.of("open 1", "write 1 200000", "close-write 1", "read-to-end 1")) {
      commands.println(command);
      answered.add(answers.readLine());
    }
    assertThat(answered).containsExactly("ok 0", "ok 200000", "ok 0", "ok 200000");
  }

  private BufferedReader start(String... arguments) throws IOException {
    List<String> command = new ArrayList<>(List.of(INTEROP.resolve("bin/js-peer").toString()));
    command.addAll(List.of(arguments));
    command.add("--websocket");
    peer = new ProcessBuilder(command).redirectErrorStream(true).start();
    return peer.inputReader(UTF_8);
  }

  private static String hostAnd(int port) {
    return LOOPBACK.getHostAddress() + ":" + port;
  }
}
