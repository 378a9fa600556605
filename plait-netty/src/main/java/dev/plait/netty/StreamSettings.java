package dev.plait.netty;

import io.netty.channel.Channel;
import io.netty.channel.ChannelOption;
import io.netty.util.AttributeKey;
import java.util.Objects;
import java.util.function.Consumer;

/** Options and attributes for new streams, of which the later wins. Immutable. */
final class StreamSettings {
  static final StreamSettings NONE = new StreamSettings(stream -> {});

  private final Consumer<Channel> steps;

  private StreamSettings(Consumer<Channel> steps) {
    this.steps = steps;
  }

  <T> StreamSettings option(ChannelOption<T> option, T value) {
    Objects.requireNonNull(option, "option");
    Objects.requireNonNull(value, "value");
    return then(
        stream -> {
          if (!stream.config().setOption(option, value)) {
            throw new IllegalArgumentException("a stream has no option " + option);
          }
        });
  }

  <T> StreamSettings attr(AttributeKey<T> key, T value) {
    Objects.requireNonNull(key, "key");
    return then(stream -> stream.attr(key).set(value));
  }

  private StreamSettings then(Consumer<Channel> step) {
    return new StreamSettings(steps.andThen(step));
  }

  void applyTo(Channel stream) {
    steps.accept(stream);
  }
}
