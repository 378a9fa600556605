package dev.plait.netty.parent;

import dev.plait.config.MemoryBudget;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.util.UncheckedBooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Sizes one parent's reads. They grow with the traffic, and shrink as the shared budget fills,
 * since a session that pauses must keep the rest of its last read.
 */
final class ReadSizes extends AdaptiveRecvByteBufAllocator {
  private static final int WHEN_SHORT_OF_MEMORY = 16 * 1024;
  private static final int MIN = 2048;
  private static final int MAX = 512 * 1024;

  /** Replies and credit go out between rounds of reading, so a round must be short. */
  private static final int READS_PER_TURN = 2;

  private final @Nullable MemoryBudget budget;
  private int last = MAX;

  ReadSizes(@Nullable MemoryBudget budget) {
    super(MIN, MIN, MAX);
    this.budget = budget;
    maxMessagesPerRead(READS_PER_TURN);
  }

  /** The most that the parent's last read can have brought. */
  static int lastOf(Channel parent) {
    return parent.config().getRecvByteBufAllocator() instanceof ReadSizes sizes ? sizes.last : MAX;
  }

  @Override
  @SuppressWarnings("deprecation") // Netty's own signature names the deprecated Handle.
  public Handle newHandle() {
    ExtendedHandle adaptive = (ExtendedHandle) super.newHandle();
    return budget == null ? adaptive : new WithinBudget(adaptive, budget);
  }

  private final class WithinBudget extends DelegatingHandle implements ExtendedHandle {
    private final ExtendedHandle adaptive;
    private final MemoryBudget shared;

    WithinBudget(ExtendedHandle adaptive, MemoryBudget shared) {
      super(adaptive);
      this.adaptive = adaptive;
      this.shared = shared;
    }

    @Override
    public int guess() {
      long room = shared.limit() / 4 * 3 - shared.used();
      return (int) Math.min(adaptive.guess(), Math.max(WHEN_SHORT_OF_MEMORY, room));
    }

    @Override
    public ByteBuf allocate(ByteBufAllocator allocator) {
      last = guess();
      return allocator.ioBuffer(last);
    }

    @Override
    public boolean continueReading(UncheckedBooleanSupplier maybeMoreData) {
      return adaptive.continueReading(maybeMoreData);
    }
  }
}
