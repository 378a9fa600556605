package dev.plait.transport;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;

/**
 * Socket buffers that all sessions share, borrowed only while bytes pass, so an idle session has
 * none. Direct memory is capped at 32 MiB; past that, sessions get small heap buffers.
 */
public final class IoBuffers {
  /** Eight 64 KiB writes with their headers. */
  private static final int LARGE = 513 * 1024;

  private static final int SMALL = 16 * 1024;
  private static final int MAX_LARGE = 63;
  private static final ArrayDeque<ByteBuffer> FREE = new ArrayDeque<>();
  private static int allocated;

  private IoBuffers() {}

  public static synchronized ByteBuffer take() {
    if (!FREE.isEmpty()) {
      return FREE.pop().clear();
    }
    if (allocated == MAX_LARGE) {
      return ByteBuffer.allocate(SMALL);
    }
    allocated++;
    return ByteBuffer.allocateDirect(LARGE);
  }

  public static synchronized void giveBack(ByteBuffer buffer) {
    if (buffer.capacity() == LARGE) {
      FREE.push(buffer);
    }
  }
}
