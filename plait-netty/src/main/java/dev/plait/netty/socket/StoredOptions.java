package dev.plait.netty.socket;

import io.netty.channel.Channel;
import io.netty.channel.ChannelOption;
import io.netty.channel.DefaultChannelConfig;
import io.netty.channel.RecvByteBufAllocator;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/** Netty's common options, and a set of others that a socket would keep in the kernel. */
abstract class StoredOptions extends DefaultChannelConfig {
  /** Copied on each change, so that channels which change nothing share their defaults. */
  private volatile Map<ChannelOption<?>, Object> values;

  StoredOptions(
      Channel channel, RecvByteBufAllocator allocator, Map<ChannelOption<?>, Object> defaults) {
    super(channel, allocator);
    values = defaults;
  }

  @SuppressWarnings("unchecked")
  final <T> T stored(ChannelOption<T> option) {
    return (T) Objects.requireNonNull(values.get(option));
  }

  @Override
  public final Map<ChannelOption<?>, Object> getOptions() {
    Map<ChannelOption<?>, Object> all = super.getOptions();
    all.putAll(values);
    return all;
  }

  @Override
  public final <T> T getOption(ChannelOption<T> option) {
    return values.containsKey(option) ? stored(option) : super.getOption(option);
  }

  @Override
  public final <T> boolean setOption(ChannelOption<T> option, T value) {
    validate(option, value);
    if (!values.containsKey(option)) {
      return super.setOption(option, value);
    }
    boolean isSize =
        ChannelOption.SO_SNDBUF.equals(option) || ChannelOption.SO_RCVBUF.equals(option);
    if (isSize && (Integer) value <= 0) {
      throw new IllegalArgumentException(option + " must be above 0, not " + value);
    }
    store(option, value);
    return true;
  }

  private synchronized void store(ChannelOption<?> option, Object value) {
    if (!value.equals(values.get(option))) {
      Map<ChannelOption<?>, Object> changed = new HashMap<>(values);
      changed.put(option, value);
      values = Map.copyOf(changed);
    }
  }
}
