package dev.plait.net;

import static dev.plait.net.Call.done;

import dev.plait.net.Call.Query;
import java.lang.reflect.Field;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketOption;
import java.net.StandardSocketOptions;
import java.net.UnixDomainSocketAddress;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import jdk.net.ExtendedSocketOptions;

/** Draws calls whose outcome does not depend on the peer: options, state and bad arguments. */
final class LocalCalls {
  /** Every option that this JDK names, whether or not a stream socket has it. */
  static final List<SocketOption<?>> OPTIONS =
      Stream.of(StandardSocketOptions.class, ExtendedSocketOptions.class)
          .flatMap(type -> Arrays.stream(type.getFields()))
          .<SocketOption<?>>map(LocalCalls::valueOf)
          .sorted(Comparator.comparing(SocketOption::name))
          .toList();

  private static final SocketAddress ANY_PORT = new InetSocketAddress(Network.LOOPBACK, 0);
  private static final SocketAddress NOT_INET = UnixDomainSocketAddress.of("unused");
  private static final SocketAddress UNRESOLVED = InetSocketAddress.createUnresolved("unused", 1);

  private final Random random;

  LocalCalls(Random random) {
    this.random = random;
  }

  private static SocketOption<?> valueOf(Field constant) {
    try {
      return (SocketOption<?>) constant.get(null);
    } catch (IllegalAccessException e) {
      throw new IllegalStateException(e);
    }
  }

  @SuppressWarnings("deprecation") // jdk.net.Sockets, which libraries for Java 8 still use.
  Call onSocket(int end) {
    SocketOption<Object> option = option();
    Object value = valueFor(option);
    boolean flag = random.nextBoolean();
    int number = pick(-1, 0, 8, 252, 256, 70_000);
    int size = pick(-1, 0, 70_000);
    SocketAddress bad = pick(NOT_INET, UNRESOLVED);
    On<Socket> on = (name, query) -> new Call(end + "." + name, s -> query.ask(s.ends[end].socket));
    String setting = "setOption " + option + " " + value;
    return pick(
        on.call(setting, done(s -> s.setOption(option, value))),
        on.call(setting, done(s -> jdk.net.Sockets.setOption(s, option, value))),
        on.call("getOption " + option, s -> steady(option, s.getOption(option))),
        on.call("getOption " + option, s -> steady(option, jdk.net.Sockets.getOption(s, option))),
        on.call("getOption null", s -> s.getOption(null)),
        on.call("supportedOptions", s -> names(s.supportedOptions())),
        on.call("setSoTimeout " + number, done(s -> s.setSoTimeout(number))),
        on.call("setSoLinger " + flag + " " + number, done(s -> s.setSoLinger(flag, number))),
        on.call("setTrafficClass " + number, done(s -> s.setTrafficClass(number))),
        on.call("setSendBufferSize " + size, done(s -> s.setSendBufferSize(size))),
        on.call("setReceiveBufferSize " + size, done(s -> s.setReceiveBufferSize(size))),
        on.call("setTcpNoDelay " + flag, done(s -> s.setTcpNoDelay(flag))),
        on.call("setKeepAlive " + flag, done(s -> s.setKeepAlive(flag))),
        on.call("setOOBInline " + flag, done(s -> s.setOOBInline(flag))),
        on.call("setReuseAddress " + flag, done(s -> s.setReuseAddress(flag))),
        on.call("getTrafficClass", Socket::getTrafficClass),
        on.call("timeout, linger", s -> List.of(s.getSoTimeout(), s.getSoLinger())),
        on.call("buffers", s -> s.getSendBufferSize() > 0 && s.getReceiveBufferSize() > 0),
        on.call(
            "flags",
            s ->
                List.of(
                    s.getTcpNoDelay(), s.getKeepAlive(), s.getOOBInline(), s.getReuseAddress())),
        on.call("state", LocalCalls::state),
        on.call("getInputStream", done(Socket::getInputStream)),
        on.call("getOutputStream", done(Socket::getOutputStream)),
        on.call("bind", done(s -> s.bind(ANY_PORT))),
        on.call("bind " + bad, done(s -> s.bind(bad))),
        on.call("connect null", done(s -> s.connect(null))),
        on.call("connect " + NOT_INET, done(s -> s.connect(NOT_INET))));
  }

  @SuppressWarnings("deprecation") // As above.
  Call onListener() {
    SocketOption<Object> option = option();
    Object value = valueFor(option);
    boolean flag = random.nextBoolean();
    int number = pick(-1, 0, 70_000);
    SocketAddress bad = pick(NOT_INET, UNRESOLVED);
    On<ServerSocket> on = (name, query) -> new Call("listener." + name, s -> query.ask(s.listener));
    String setting = "setOption " + option + " " + value;
    return pick(
        on.call(setting, done(s -> s.setOption(option, value))),
        on.call(setting, done(s -> jdk.net.Sockets.setOption(s, option, value))),
        on.call("getOption " + option, s -> steady(option, s.getOption(option))),
        on.call("getOption " + option, s -> steady(option, jdk.net.Sockets.getOption(s, option))),
        on.call("supportedOptions", s -> names(s.supportedOptions())),
        on.call("setSoTimeout " + number, done(s -> s.setSoTimeout(number))),
        on.call("setReceiveBufferSize " + number, done(s -> s.setReceiveBufferSize(number))),
        on.call("setReuseAddress " + flag, done(s -> s.setReuseAddress(flag))),
        on.call(
            "settings",
            s -> List.of(s.getSoTimeout(), s.getReuseAddress(), s.getReceiveBufferSize() > 0)),
        on.call(
            "state",
            s ->
                Arrays.asList(
                    s.isBound(),
                    s.isClosed(),
                    s.getInetAddress(),
                    Integer.signum(s.getLocalPort()))),
        on.call("bind " + bad, done(s -> s.bind(bad))));
  }

  private interface On<T> {
    Call call(String name, Query<T> query);
  }

  private static List<Object> state(Socket s) {
    return Arrays.asList(
        s.isBound(),
        s.isConnected(),
        s.isClosed(),
        s.isInputShutdown(),
        s.isOutputShutdown(),
        s.getLocalAddress().getHostAddress(),
        s.getInetAddress() == null ? null : s.getInetAddress().getHostAddress(),
        Integer.signum(s.getPort()),
        // An adapter that is bound to port 0 has no port until it connects.
        s.isConnected() ? s.getLocalPort() > 0 : s.getLocalPort() >= 0,
        s.getChannel());
  }

  private static List<String> names(Set<SocketOption<?>> options) {
    return options.stream().map(SocketOption::name).sorted().toList();
  }

  /** Leaves out what the kernel changes by itself. */
  private static Object steady(SocketOption<?> option, Object value) {
    return switch (option.name()) {
      case "SO_SNDBUF", "SO_RCVBUF" -> (Integer) value > 0;
      case "TCP_QUICKACK" -> value.getClass();
      default -> value;
    };
  }

  @SuppressWarnings("unchecked") // So that a value of the wrong type can be passed.
  private SocketOption<Object> option() {
    return (SocketOption<Object>) OPTIONS.get(random.nextInt(OPTIONS.size()));
  }

  private Object valueFor(SocketOption<?> option) {
    if (random.nextInt(8) == 0) {
      return pick(null, "text");
    }
    if (option.type() == Boolean.class) {
      return random.nextBoolean();
    }
    return switch (option.name()) {
      // A tiny buffer would block the script's writes.
      case "SO_SNDBUF", "SO_RCVBUF" -> pick(-1, 70_000);
      // Linux clears the two lowest bits.
      case "IP_TOS" -> pick(-1, 0, 8, 252, 256);
      default -> pick(-1, 0, 1, 127, 128, 32_767, 32_768, 70_000);
    };
  }

  @SafeVarargs
  private <T> T pick(T... choices) {
    return choices[random.nextInt(choices.length)];
  }
}
