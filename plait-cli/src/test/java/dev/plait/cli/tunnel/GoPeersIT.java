package dev.plait.cli.tunnel;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.cli.common.HostPort;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.CsvSource;

/** Without headers, either end of a tunnel may be a program on a Go library. */
@ParameterizedClass
@CsvSource({"yamux, hashicorp", "yamux, libp2p", "smux1,", "smux2,"})
class GoPeersIT extends WithRig {
  private static final Path INTEROP = Path.of(System.getProperty("plait.root"), "interop");
  private static final int STREAMS = 20;

  private final String protocol;
  private final String library;
  @TempDir Path folder;

  GoPeersIT(String protocol, String library) {
    this.protocol = " --protocol " + protocol;
    this.library = library == null ? "" : " --library " + library;
  }

  @BeforeAll
  static void buildThePeer(@TempDir Path folder) throws Exception {
    List<String> command = List.of(INTEROP.resolve("build").toString(), "go");
    try (Program build = new Program(folder, Map.of(), command)) {
      assertThat(build.exitCode()).as(build.output()).isZero();
    }
  }

  @Test
  void aGoClientReachesTheTarget() throws Exception {
    HostPort echo = go("bench serve --listen 127.0.0.1:0 --protocol tcp").address();
    Program server = plait("server --listen 0 --target " + echo);
    Program client = go("remote --connect " + server.address() + protocol + library);
    client.type("echo " + STREAMS + " 600000");
    client.awaitOutput("ok " + STREAMS);
  }

  @Test
  void aGoServerGetsTheForwardedConnections() throws Exception {
    HostPort server = go("bench serve --listen 127.0.0.1:0" + protocol + library).address();
    HostPort entrance = plait("client " + server + " -L 0").address();
    List<Socket> sockets = new ArrayList<>();
    for (int i = 0; i < STREAMS; i++) {
      sockets.add(rig.dial(entrance.resolve()));
      sockets.get(i).getOutputStream().write('e');
    }
    Random random = new Random(1);
    byte[] block = new byte[30_000];
    for (int round = 0; round < 20; round++) {
      for (Socket socket : sockets) {
        random.nextBytes(block);
        socket.getOutputStream().write(block);
        assertThat(socket.getInputStream().readNBytes(block.length)).isEqualTo(block);
      }
    }
    for (Socket socket : sockets) {
      socket.shutdownOutput();
      assertThat(socket.getInputStream().read()).isEqualTo(-1);
    }
  }

  private Program plait(String arguments) throws IOException {
    return rig.keep(new Program(folder, Map.of(), Program.plait(arguments + protocol)));
  }

  private Program go(String arguments) throws IOException {
    List<String> program = List.of(INTEROP.resolve("bin/go-peer").toString());
    return rig.keep(new Program(folder, Map.of(), Program.command(program, arguments)));
  }
}
