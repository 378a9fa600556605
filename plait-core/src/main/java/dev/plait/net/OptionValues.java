package dev.plait.net;

import static java.net.StandardSocketOptions.IP_TOS;
import static java.net.StandardSocketOptions.SO_KEEPALIVE;
import static java.net.StandardSocketOptions.SO_LINGER;
import static java.net.StandardSocketOptions.SO_RCVBUF;
import static java.net.StandardSocketOptions.SO_REUSEADDR;
import static java.net.StandardSocketOptions.SO_SNDBUF;
import static java.net.StandardSocketOptions.TCP_NODELAY;

import java.io.IOException;
import java.net.SocketOption;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** One socket's options, checked as a real socket checks them. Thread-safe. */
final class OptionValues {
  private static final int NOMINAL_BUFFER = 256 * 1024;

  /** Programs size their arrays by these options, and no real socket reports 0. */
  private static final int MIN_BUFFER = 1024;

  private static final int MAX_LINGER_SECONDS = 65_535;

  private static final Map<SocketOption<?>, Object> OF_SOCKET =
      Map.ofEntries(
          Map.entry(SO_LINGER, -1),
          Map.entry(SO_SNDBUF, NOMINAL_BUFFER),
          Map.entry(SO_RCVBUF, NOMINAL_BUFFER),
          Map.entry(SO_KEEPALIVE, false),
          Map.entry(SO_REUSEADDR, false),
          Map.entry(TCP_NODELAY, false),
          Map.entry(IP_TOS, 0));

  private static final Map<SocketOption<?>, Object> OF_SERVER_SOCKET =
      Map.of(SO_RCVBUF, NOMINAL_BUFFER, SO_REUSEADDR, true, IP_TOS, 0);

  /** The options that this kind of socket has on every platform, with their defaults. */
  private final Map<SocketOption<?>, Object> portable;

  private final Map<SocketOption<?>, Object> values = new ConcurrentHashMap<>();

  private OptionValues(Map<SocketOption<?>, Object> portable) {
    this.portable = portable;
  }

  static OptionValues ofSocket() {
    return new OptionValues(OF_SOCKET);
  }

  static OptionValues ofServerSocket() {
    return new OptionValues(OF_SERVER_SOCKET);
  }

  /** Returns the options of a socket that this server socket accepts, which start as its own. */
  OptionValues inherited() {
    OptionValues accepted = ofSocket();
    accepted.values.putAll(portable);
    accepted.values.putAll(values);
    return accepted;
  }

  Set<SocketOption<?>> supported() {
    Set<SocketOption<?>> all = new HashSet<>(portable.keySet());
    try {
      all.addAll(PlatformOptions.supported());
    } catch (IOException expected) {
      // Socket.supportedOptions cannot throw, and the portable ones still work.
    }
    return all;
  }

  <T> T get(SocketOption<T> option) throws IOException {
    if (portable.containsKey(option)) {
      return getPortable(option);
    }
    requireOnPlatform(option);
    Object value = values.get(option);
    return option.type().cast(value == null ? PlatformOptions.defaultOf(option) : value);
  }

  <T> T getPortable(SocketOption<T> option) {
    Object value = values.getOrDefault(option, portable.get(option));
    return option.type().cast(Objects.requireNonNull(value));
  }

  <T> void set(SocketOption<T> option, @Nullable T value) throws IOException {
    if (portable.containsKey(option)) {
      setPortable(option, value);
    } else {
      requireOnPlatform(option);
      T typed = typed(option, value);
      PlatformOptions.check(option, typed);
      values.put(option, typed);
    }
  }

  void setPortable(SocketOption<?> option, @Nullable Object value) {
    Object typed = typed(option, value);
    values.put(option, typed instanceof Integer number ? inRange(option, number) : typed);
  }

  private static <T> T typed(SocketOption<T> option, @Nullable Object value) {
    if (value == null || !option.type().isInstance(value)) {
      throw invalid(option, value);
    }
    return option.type().cast(value);
  }

  private static int inRange(SocketOption<?> option, int value) {
    if (option == SO_LINGER) {
      return Math.max(-1, Math.min(value, MAX_LINGER_SECONDS));
    }
    if (value < 0 || (option == IP_TOS && value > 255)) {
      throw invalid(option, value);
    }
    return option == IP_TOS ? value : Math.max(value, MIN_BUFFER);
  }

  private static IllegalArgumentException invalid(SocketOption<?> option, @Nullable Object value) {
    return new IllegalArgumentException(option + " cannot be " + value);
  }

  private static void requireOnPlatform(SocketOption<?> option) throws IOException {
    if (!PlatformOptions.supported().contains(option)) {
      throw new UnsupportedOperationException("'" + option + "' not supported");
    }
  }
}
