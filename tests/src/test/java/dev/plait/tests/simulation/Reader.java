package dev.plait.tests.simulation;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.engine.ByteSink;
import dev.plait.engine.EngineStream;
import java.io.IOException;
import java.nio.ByteBuffer;

/** The receiving half of a stream's user. After "not yet" only an event makes it try again. */
final class Reader implements ByteSink {
  static final long EVERYTHING = Long.MAX_VALUE / 2;

  long read;
  boolean sawEnd;
  IOException failure;

  private final StreamUser user;
  private final EngineStream stream;
  private final Dice dice;
  private long appetite;
  private boolean blocked = true;
  private boolean shut;

  Reader(StreamUser user) {
    this.user = user;
    stream = user.stream;
    dice = user.dice;
    appetite = dice.oneIn(3) ? 0 : EVERYTHING;
  }

  boolean isOver() {
    return sawEnd || shut || failure != null;
  }

  /** Whether it read for as long as there was anything to read. */
  boolean readsOn() {
    return sawEnd || failure != null;
  }

  /** Reads this many more bytes and then stalls. */
  void allow(long count) {
    appetite = count;
    proceed();
  }

  void useSink(boolean use) {
    stream.readInto(use ? this : null);
  }

  void onReadable() {
    blocked = false;
    proceed();
  }

  private void proceed() {
    while (!blocked && !isOver() && appetite > 0) {
      ByteBuffer buffer = user.program.reading.clear();
      buffer.limit((int) Math.min(appetite, dice.oneIn(2) ? dice.size(17) : buffer.capacity()));
      try {
        int count = stream.read(buffer);
        blocked = count == 0;
        if (count > 0) {
          Check.PREFIX.that(buffer.position() == count, user, "read miscounted");
          verify(buffer.flip());
        } else if (count < 0) {
          reachEnd();
        }
      } catch (IOException e) {
        failure = e;
        user.failedWith(e);
      }
    }
    user.closeIfDone();
  }

  @Override
  public int take(ByteBuffer in, int index, int length) {
    Check.EVENTS.that(!isOver(), user, "a sink got bytes after the end");
    int count = (int) Math.min(appetite, dice.oneIn(4) ? dice.below(length + 1) : length);
    if (count > 0) {
      verify(in.slice(index, count));
    }
    return count;
  }

  private void verify(ByteBuffer bytes) {
    int count = bytes.remaining();
    user.note("read", count);
    StreamUser peer = user.peer();
    Check.PREFIX.that(
        peer != null && read + count <= peer.writer.taken, user, "read more than was written");
    Check.PREFIX.that(
        bytes.equals(Content.slice(stream.id(), !user.program.isClient, read, count)),
        user,
        "read the wrong bytes");
    read += count;
    appetite -= count;
  }

  private void reachEnd() {
    user.note("end of stream", read);
    sawEnd = true;
    StreamUser peer = user.peer();
    boolean whole =
        peer != null
            && peer.writer.finished
            && peer.writer.taken == read
            && peer.writer.available() == 0;
    // smux has only FIN with which to refuse or reset.
    boolean standsForReset = user.program.protocol() != Protocol.YAMUX && user.peerAborted();
    Check.END_OF_STREAM.that(whole || standsForReset, user, "a clean end that was none");
  }

  void shutdown() {
    user.note("shutdownInput", read);
    stream.shutdownInput();
    noteShutdown();
  }

  void noteShutdown() {
    shut = true;
  }

  void checkNoEventIsOwed() {
    if (blocked && !isOver()) {
      Check.EVENTS.that(
          stream.available() == 0 && stream.failure().isEmpty(), user, "a reader was not told");
    }
    Config config = user.program.engine.config();
    Check.CREDIT.that(
        config.protocol() == Protocol.SMUX1
            || stream.available() <= Math.max(Wiretap.FIRST_CREDIT, config.maxWindow()),
        user,
        "holds more than its largest window");
  }

  @Override
  public String toString() {
    return String.format("read %d, blocked %b, end %b, shut %b", read, blocked, sawEnd, shut);
  }
}
