package dev.plait.netty;

import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelConfig;

/** Sets up a parent to carry many streams. */
final class ParentOptions {
  private static final int MIN_READ = 2048;
  private static final int MAX_READ = 512 * 1024;

  /** Replies and credit go out between rounds of reading, so a round must be short. */
  private static final int READS_PER_TURN = 2;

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
}
