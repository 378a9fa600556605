package dev.plait.net;

import java.io.IOException;
import java.net.Proxy;
import java.net.Socket;
import java.net.SocketOption;
import java.net.StandardSocketOptions;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The options that depend on the JDK and the operating system, such as {@code TCP_KEEPIDLE}. A real
 * socket that is never bound or connected tells which exist, their defaults and their ranges, so
 * that nothing here names {@code jdk.net}. Its answers are kept, since each takes a descriptor.
 */
final class PlatformOptions {
  /** A {@link Socket} has these on every platform. */
  private static final Set<SocketOption<?>> PORTABLE =
      Set.of(
          StandardSocketOptions.SO_LINGER,
          StandardSocketOptions.SO_SNDBUF,
          StandardSocketOptions.SO_RCVBUF,
          StandardSocketOptions.SO_KEEPALIVE,
          StandardSocketOptions.SO_REUSEADDR,
          StandardSocketOptions.TCP_NODELAY,
          StandardSocketOptions.IP_TOS);

  private static final Map<SocketOption<?>, Object> DEFAULTS = new ConcurrentHashMap<>();
  private static final Map<SocketOption<?>, Object> LAST_ACCEPTED = new ConcurrentHashMap<>();
  private static volatile @Nullable Set<SocketOption<?>> supported;

  private PlatformOptions() {}

  /** Returns the options of a real socket, without the portable ones. */
  static Set<SocketOption<?>> supported() throws IOException {
    Set<SocketOption<?>> known = supported;
    if (known == null) {
      try (Socket real = new Socket(Proxy.NO_PROXY)) {
        // This throws if there is no descriptor to be had, which supportedOptions would hide.
        real.getSoTimeout();
        Set<SocketOption<?>> all = new HashSet<>(real.supportedOptions());
        all.removeAll(PORTABLE);
        known = Set.copyOf(all);
        supported = known;
      }
    }
    return known;
  }

  static Object defaultOf(SocketOption<?> option) throws IOException {
    Object value = DEFAULTS.get(option);
    if (value == null) {
      try (Socket real = new Socket(Proxy.NO_PROXY)) {
        value = real.getOption(option);
        DEFAULTS.put(option, value);
      }
    }
    return value;
  }

  /** Throws whatever a real socket throws for this value. */
  static <T> void check(SocketOption<T> option, T value) throws IOException {
    if (!value.equals(LAST_ACCEPTED.get(option))) {
      try (Socket real = new Socket(Proxy.NO_PROXY)) {
        real.setOption(option, value);
        LAST_ACCEPTED.put(option, value);
      }
    }
  }
}
