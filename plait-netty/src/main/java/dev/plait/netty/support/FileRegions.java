package dev.plait.netty.support;

import io.netty.channel.FileRegion;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.WritableByteChannel;

/** Reads a file region into memory, where a socket would hand it to the kernel. */
public final class FileRegions {
  /** A region of a library's own may spend some calls preparing its next bytes. */
  private static final int MAX_IDLE_CALLS = 16;

  private FileRegions() {}

  /** Appends exactly {@code length} bytes of the region, from {@code position} in it. */
  public static void read(FileRegion region, long position, int length, ByteBuffer out)
      throws IOException {
    ByteBuffer room = out.slice(out.position(), length);
    WritableByteChannel target = new Filler(room);
    long transferred = region.transferred();
    int idleCalls = 0;
    while (room.hasRemaining()) {
      int before = room.position();
      region.transferTo(target, position + before);
      idleCalls = room.position() == before ? idleCalls + 1 : 0;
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

  private static final class Filler implements WritableByteChannel {
    private final ByteBuffer room;

    Filler(ByteBuffer room) {
      this.room = room;
    }

    @Override
    public int write(ByteBuffer bytes) {
      int count = Math.min(bytes.remaining(), room.remaining());
      room.put(bytes.slice(bytes.position(), count));
      bytes.position(bytes.position() + count);
      return count;
    }

    @Override
    public boolean isOpen() {
      return true;
    }

    @Override
    public void close() {}
  }
}
