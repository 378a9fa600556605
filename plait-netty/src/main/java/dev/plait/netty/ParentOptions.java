package dev.plait.netty;

import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelConfig;
import io.netty.channel.ChannelOption;

/** Sets up a parent to carry many streams. */
final class ParentOptions {
  private static final int MIN_READ = 2048;
  static final int MAX_READ = 512 * 1024;

  /** Replies and credit go out between rounds of reading, so a round must be short. */
  private static final int READS_PER_TURN = 2;

  /** Named, so that this module need not depend on the native transports. */
  private static final String EPOLL_UNSENT_LIMIT =
      "io.netty.channel.epoll.EpollChannelOption#TCP_NOTSENT_LOWAT";

  private ParentOptions() {}

  static void apply(Channel parent) {
    ChannelConfig config = parent.config();
    // After a failed write, the peer's last bytes are still to be read.
    config.setAutoClose(false);
    if (config.getRecvByteBufAllocator() instanceof AdaptiveRecvByteBufAllocator) {
      config.setRecvByteBufAllocator(
          new AdaptiveRecvByteBufAllocator(MIN_READ, MIN_READ, MAX_READ)
              .maxMessagesPerRead(READS_PER_TURN));
    }
  }

  /** Limits what the kernel holds unsent, where nothing can overtake it, if the transport can. */
  static void limitUnsent(Channel parent, long bytes) {
    if (ChannelOption.exists(EPOLL_UNSENT_LIMIT) && parent.isOpen()) {
      parent.config().setOption(ChannelOption.valueOf(EPOLL_UNSENT_LIMIT), bytes);
    }
  }
}
