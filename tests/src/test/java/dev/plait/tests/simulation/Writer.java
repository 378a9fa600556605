package dev.plait.tests.simulation;

import dev.plait.engine.ByteSource;
import dev.plait.engine.EngineStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;

/** The sending half of a stream's user. After "not yet" only an event makes it try again. */
final class Writer implements ByteSource {
  /** Bytes that a write took or that were pulled from the source. */
  long taken;

  /** Whether the output was shut down while the stream was sound, so that FIN is due. */
  boolean finished;

  private final StreamUser user;
  private final EngineStream stream;
  private final Dice dice;
  private int wanted;
  private int inSource;
  private boolean blocked;
  private boolean shut;
  private Runnable whenWritten;

  Writer(StreamUser user) {
    this.user = user;
    stream = user.stream;
    dice = user.dice;
  }

  boolean hasWork() {
    return wanted > 0 || blocked;
  }

  void write(int count) {
    if (!shut) {
      wanted += count;
      proceed();
    }
  }

  void whenWritten(Runnable action) {
    whenWritten = action;
    proceed();
  }

  void onWritable() {
    // An event for an earlier change may arrive while the source is still in use.
    blocked = inSource > 0 && stream.failure().isEmpty();
    proceed();
  }

  private void proceed() {
    try {
      while (wanted > 0 && !blocked) {
        offer(Math.min(wanted, dice.oneIn(3) ? dice.size(19) : Content.LONGEST_SLICE));
      }
    } catch (IOException e) {
      user.failedWith(e);
      wanted = 0;
    }
    if (!hasWork() && whenWritten != null) {
      Runnable action = whenWritten;
      whenWritten = null;
      action.run();
    }
  }

  private void offer(int length) throws IOException {
    if (dice.oneIn(3)) {
      user.note("writeFrom", length);
      stream.writeFrom(this);
      inSource += length;
      wanted -= length;
      blocked = true;
      return;
    }
    ByteBuffer bytes = next(length);
    int count = stream.write(bytes);
    user.note("write took", count);
    Check.PREFIX.that(bytes.remaining() == length - count, user, "write miscounted");
    taken += count;
    wanted -= count;
    blocked = count < length;
  }

  private ByteBuffer next(int length) {
    return Content.slice(stream.id(), user.program.isClient, taken, length);
  }

  @Override
  public int available() {
    return inSource;
  }

  @Override
  public void moveTo(ByteBuffer out, int length) {
    Check.PREFIX.that(length <= inSource && !user.closed, user, "pulled bytes not on offer");
    if (dice.oneIn(2)) {
      out.put(next(length));
    } else {
      user.program.driver.bypass(next(length));
    }
    taken += length;
    inSource -= length;
  }

  void cancelSource() {
    if (inSource > 0) {
      user.note("cancelWriteFrom", inSource);
      stream.cancelWriteFrom();
      inSource = 0;
      blocked = false;
      proceed();
    }
  }

  void shutdown() {
    user.note("shutdownOutput", taken);
    noteShutdown();
    stream.shutdownOutput();
  }

  /** Records that the output is about to be shut down, by whichever call. */
  void noteShutdown() {
    finished |= !shut && stream.failure().isEmpty();
    shut = true;
    wanted = 0;
    blocked = inSource > 0 && stream.failure().isEmpty();
    proceed();
  }

  void abandon() {
    whenWritten = null;
    shut = true;
    wanted = 0;
    blocked = false;
  }

  void flush() {
    long target = taken;
    user.note("flush", target);
    await(stream.flush(), () -> checkOnLink(target));
  }

  void awaitDelivery() {
    long target = taken;
    user.note("whenDelivered", target);
    await(stream.whenDelivered(), () -> checkAtPeer(target));
  }

  private void await(CompletableFuture<Void> future, Runnable onSuccess) {
    var unused = future.whenComplete((result, failure) -> user.knowsOfFailure |= failure != null);
    user.program.await(future, onSuccess);
  }

  private void checkAtPeer(long target) {
    Wiretap.Half half = user.program.driver.tap.half(stream.id());
    long received = user.program.other.driver.bytesReceived;
    Check.CONFIRMATION.that(
        half.sent > target || (half.sent == target && half.lastPayloadEnd <= received),
        user,
        "confirmed bytes that had not arrived");
    Check.CONFIRMATION.that(
        !user.program.other.driver.tap.hasRefused(stream.id()), user, "confirmed a refused stream");
  }

  void checkOnLink(long target) {
    Driver driver = user.program.driver;
    Wiretap.Half half = driver.tap.half(stream.id());
    Check.FLUSH.that(
        half.sent > target || (half.sent == target && half.lastPayloadEnd <= driver.bytesWritten),
        user,
        "a flush completed early");
  }

  void checkNoEventIsOwed() {
    if (blocked) {
      boolean couldWrite = !shut && stream.credit() > 0 && user.program.engine.bytesUnsent() == 0;
      Check.EVENTS.that(
          stream.failure().isEmpty() && (inSource > 0 || !couldWrite),
          user,
          "a writer was not told");
    }
  }

  @Override
  public String toString() {
    return String.format(
        "wrote %d, wants %d, source %d, blocked %b, finished %b",
        taken, wanted, inSource, blocked, finished);
  }
}
