package dev.plait.driver;

import dev.plait.engine.EngineStream;
import dev.plait.error.StreamClosedException;
import java.io.IOException;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Waits until the connection has taken a stream's bytes, or until the stream is closed. */
final class Flush extends FutureCall<Void> {
  private final EngineStream stream;
  private final BooleanSupplier isOpen;

  /** A flush that begins after the close may wait. */
  private final boolean beganOpen;

  /** Set if it has to wait for the writes that came before it. It then moves their line on. */
  private final @Nullable Runnable advanceLine;

  private boolean watching;

  Flush(EngineStream stream, BooleanSupplier isOpen, @Nullable Runnable advanceLine) {
    super("flush", stream::flush);
    this.stream = stream;
    this.isOpen = isOpen;
    this.advanceLine = advanceLine;
    beganOpen = isOpen.getAsBoolean();
  }

  @Override
  public boolean attempt() throws IOException {
    if (advanceLine != null && !watching && stream.failure().isPresent()) {
      // The engine answers only for bytes that it took, and an earlier write may have been refused.
      throw stream.failure().get().copy();
    }
    if (super.attempt()) {
      return true;
    }
    if (beganOpen && !isOpen.getAsBoolean()) {
      throw new StreamClosedException(stream + " is closed");
    }
    if (advanceLine != null && !watching) {
      watching = true;
      waits(advanceLine);
    }
    return false;
  }

  @Override
  public boolean standsInLine() {
    return advanceLine != null;
  }
}
