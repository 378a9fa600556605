package dev.plait.netty.parent;

import dev.plait.config.Config;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelConfig;
import io.netty.channel.ChannelOption;

/** Sets up a parent to carry many streams. */
public final class ParentOptions {
  /** Named, so that this module need not depend on the native transports. */
  private static final String EPOLL_UNSENT_LIMIT =
      "io.netty.channel.epoll.EpollChannelOption#TCP_NOTSENT_LOWAT";

  private ParentOptions() {}

  public static void apply(Channel parent, Config session) {
    ChannelConfig config = parent.config();
    // After a failed write, the peer's last bytes are still to be read.
    config.setAutoClose(false);
    if (config.getRecvByteBufAllocator() instanceof AdaptiveRecvByteBufAllocator) {
      config.setRecvByteBufAllocator(new ReadSizes(session.sharedBudget().orElse(null)));
    }
  }

  /** Limits what the kernel holds unsent, where nothing can overtake it, if the transport can. */
  static void limitUnsent(Channel parent, long bytes) {
    if (ChannelOption.exists(EPOLL_UNSENT_LIMIT) && parent.isOpen()) {
      parent.config().setOption(ChannelOption.valueOf(EPOLL_UNSENT_LIMIT), bytes);
    }
  }
}
