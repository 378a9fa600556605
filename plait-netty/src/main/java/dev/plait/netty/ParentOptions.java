package dev.plait.netty;

import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelConfig;
import io.netty.channel.ChannelOption;

/** Sets up a parent to carry many streams. */
final class ParentOptions {
  private static final int MIN_READ = 2048;
  private static final int MAX_READ = Integer.getInteger("rd", 512) * 1024;

  /** Replies and credit go out between rounds of reading, so a round must be short. */
  private static final int READS_PER_TURN = Integer.getInteger("reads", 2);

  private static final String EPOLL_UNSENT_LIMIT =
      "io.netty.channel.epoll.EpollChannelOption#TCP_NOTSENT_LOWAT";

  /** What the kernel may hold that it has not yet sent, where no other stream can overtake it. */
  private static final long MAX_UNSENT = Long.getLong("lowat", 0);

  private ParentOptions() {}

  static void apply(Channel parent) {
    ChannelConfig config = parent.config();
    // After a failed write, the peer's last bytes are still to be read.
    config.setAutoClose(false);
    // Named, so that this module need not depend on the native transports.
    if (ChannelOption.exists(EPOLL_UNSENT_LIMIT) && MAX_UNSENT > 0) {
      config.setOption(ChannelOption.valueOf(EPOLL_UNSENT_LIMIT), MAX_UNSENT);
    }
    if (config.getRecvByteBufAllocator() instanceof AdaptiveRecvByteBufAllocator) {
      config.setRecvByteBufAllocator(
          new AdaptiveRecvByteBufAllocator(MIN_READ, MIN_READ, MAX_READ)
              .maxMessagesPerRead(READS_PER_TURN));
    }
  }
}
