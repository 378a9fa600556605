package dev.plait.cli.bench;

import dev.plait.cli.common.Choices;

/** The values of {@code --api}. */
enum Api {
  NETTY,
  BLOCKING,
  ASYNC;

  Driver driver() {
    return switch (this) {
      case NETTY -> new NettyDriver();
      case BLOCKING -> SessionDriver.blocking();
      case ASYNC -> SessionDriver.async();
    };
  }

  static final class Names extends Choices<Api> {
    Names() {
      super(Api.class);
    }
  }
}
