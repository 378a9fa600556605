package dev.plait.net;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.net.Call.Query;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketOption;
import java.net.StandardSocketOptions;
import java.nio.file.Path;
import java.util.List;
import jdk.net.ExtendedSocketOptions;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Goes through every option, where {@link SameAsTcpTest} draws some. */
class OptionsTest {
  private static final List<Object> VALUES =
      List.of(true, false, -1, 0, 1, 127, 128, 255, 256, 32_767, 32_768, 65_536, "text");

  @AutoClose private final Network tcp = Network.tcp();
  @AutoClose private Network streams;
  private Scene real;
  private Scene adapted;

  @BeforeEach
  void open() throws IOException {
    streams = Network.streams(Config.defaults());
    real = new Scene(tcp);
    adapted = new Scene(streams);
  }

  @Test
  @SuppressWarnings("unchecked") // So that a value of the wrong type can be passed.
  void eachIsSupportedAndCheckedAsOnARealSocket() {
    compare("a socket's options", s -> s.ends[0].socket.supportedOptions().size());
    compare("a server socket's options", s -> s.listener.supportedOptions().size());
    for (SocketOption<?> any : LocalCalls.OPTIONS) {
      SocketOption<Object> option = (SocketOption<Object>) any;
      compare("socket has " + option, s -> s.ends[0].socket.supportedOptions().contains(option));
      compare("server has " + option, s -> s.listener.supportedOptions().contains(option));
      compare("socket's " + option, s -> shown(option, s.ends[0].socket.getOption(option)));
      compare("server's " + option, s -> shown(option, s.listener.getOption(option)));
      for (Object value : VALUES) {
        compare(
            "socket's " + option + " set to " + value,
            s -> shown(option, s.ends[0].socket.setOption(option, value).getOption(option)));
        compare(
            "server's " + option + " set to " + value,
            s -> shown(option, s.listener.setOption(option, value).getOption(option)));
      }
    }
  }

  @Test
  void anAcceptedSocketInheritsAllButTheTimeout() throws IOException {
    for (Scene scene : List.of(real, adapted)) {
      scene.listener.setOption(ExtendedSocketOptions.TCP_KEEPIDLE, 40);
      scene.listener.setReceiveBufferSize(50_000);
      scene.listener.bind(new InetSocketAddress(Network.LOOPBACK, 0));
      scene.connectAndAccept();
      scene.listener.setOption(ExtendedSocketOptions.TCP_KEEPIDLE, 41);
      Socket accepted = scene.ends[1].socket;
      assertThat(accepted.getOption(ExtendedSocketOptions.TCP_KEEPIDLE)).isEqualTo(40);
      assertThat(accepted.getReceiveBufferSize())
          .isGreaterThanOrEqualTo(50_000)
          .isLessThan(100_001);
      assertThat(accepted.getSoTimeout()).isZero();
    }
  }

  @Test
  void aRuntimeWithOnlyJavaBaseHasTheStandardOnes() throws Exception {
    Process child =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "--limit-modules=java.base",
                "-cp",
                System.getProperty("java.class.path"),
                WithoutJdkNet.class.getName())
            .redirectErrorStream(true)
            .start();
    try {
      assertThat(new String(child.getInputStream().readAllBytes(), UTF_8))
          .contains("TCP_NODELAY", "no delay: true")
          .doesNotContain("TCP_KEEPIDLE");
      assertThat(child.waitFor()).isZero();
    } finally {
      child.destroy();
    }
  }

  static final class WithoutJdkNet {
    private WithoutJdkNet() {}

    public static void main(String[] arguments) throws IOException {
      try (Network network = Network.streams(Config.defaults())) {
        Socket socket = network.ends().near().setOption(StandardSocketOptions.TCP_NODELAY, true);
        System.out.println(socket.supportedOptions() + " no delay: " + socket.getTcpNoDelay());
      }
    }
  }

  /** Leaves out the kernel's rounding, which {@link DifferencesTest} covers. */
  private static Object shown(SocketOption<?> option, Object value) {
    return switch (option.name()) {
      case "SO_SNDBUF", "SO_RCVBUF" -> (Integer) value > 0;
      case "IP_TOS" -> (Integer) value & ~3;
      default -> value;
    };
  }

  private void compare(String name, Query<Scene> query) {
    Call call = new Call(name, query);
    assertThat(call.outcome(adapted)).as(name).isEqualTo(call.outcome(real));
  }
}
