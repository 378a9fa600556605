package dev.plait.engine;

import dev.plait.error.PlaitException;

/**
 * Counts the streams that the peer turned down after the program had written to them, until a call
 * tells the program. Often none can, since it has closed the stream; closing the session then does.
 */
final class Refusals {
  private int untold;

  /**
   * The ids of written streams that were forgotten with their opens unanswered lie in this range.
   */
  private long firstUnanswered = Long.MAX_VALUE;

  private long lastUnanswered;

  int untold() {
    return untold;
  }

  void refused(EngineStream stream) {
    if (stream.sent + stream.outbox.size() > 0 && !stream.is(EngineStream.REFUSAL_UNTOLD)) {
      stream.set(EngineStream.REFUSAL_UNTOLD | EngineStream.OUTPUT_LOST);
      untold++;
    }
  }

  void forgottenUnanswered(EngineStream stream) {
    firstUnanswered = Math.min(firstUnanswered, stream.id());
    lastUnanswered = Math.max(lastUnanswered, stream.id());
  }

  /** The peer has reset a stream of this end's that is no longer known. */
  void resetLate(long id) {
    if (id >= firstUnanswered && id <= lastUnanswered && untold < Integer.MAX_VALUE / 2) {
      untold++;
    }
  }

  /** Returns {@code failure}, which the caller passes on to the program. */
  PlaitException tell(EngineStream stream, PlaitException failure) {
    forgive(stream);
    return failure;
  }

  /** The program knows, or has given the stream up itself. */
  void forgive(EngineStream stream) {
    if (stream.is(EngineStream.REFUSAL_UNTOLD)) {
      stream.clear(EngineStream.REFUSAL_UNTOLD);
      untold--;
    }
  }
}
