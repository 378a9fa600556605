package dev.plait.netty.support;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.FileRegion;
import java.io.IOException;
import java.nio.ByteBuffer;

/** Reads a file region into memory, where a socket would hand it to the kernel. */
public final class FileRegions {
  /** A region of a library's own may spend some calls preparing its next bytes. */
  private static final int MAX_IDLE_CALLS = 16;

  private FileRegions() {}

  /** Appends exactly {@code length} bytes of the region, from {@code position} in it. */
  public static void read(FileRegion region, long position, int length, ByteBuffer out)
      throws IOException {
    ByteBuf room = Unpooled.wrappedBuffer(out.slice(out.position(), length)).clear();
    RegionSink target = new RegionSink(room, length);
    long transferred = region.transferred();
    int idleCalls = 0;
    while (!target.isFull()) {
      int before = room.writerIndex();
      region.transferTo(target, position + before);
      idleCalls = room.writerIndex() == before ? idleCalls + 1 : 0;
      if (idleCalls == MAX_IDLE_CALLS) {
        throw new IOException(
            "a file region of " + region.count() + " bytes gave only " + (position + before));
      }
    }
    if (region.transferred() - transferred != length) {
      throw new IOException(
          "a file region that writes other bytes than it counts needs a StreamSocketChannel");
    }
    out.position(out.position() + length);
  }
}
