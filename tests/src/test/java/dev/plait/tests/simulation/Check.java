package dev.plait.tests.simulation;

/** What must hold in every run. A failure names the check that it broke. */
enum Check {
  /** What is read is a prefix of what was written. */
  PREFIX,
  /** End of stream comes only after the writer's shutdown and every byte before it. */
  END_OF_STREAM,
  /** A session closed in good order delivers all that was written. */
  TAIL,
  /** On a link that is not cut, a stream that is read arrives whole, or its sender is told. */
  DELIVERY,
  /** A wait for delivery ends well only once the peer's engine has the stream and its bytes. */
  CONFIRMATION,
  /** No sender passes its credit, and no receiver grants more than its window. */
  CREDIT,
  /** Frames are well formed and come in a legal order. */
  FRAMES,
  /** Memory is counted, and stays within the session's and the shared budget. */
  BUDGET,
  /** No session passes its limit on streams. */
  STREAM_LIMIT,
  /** A flush completes only once its bytes are on the link. */
  FLUSH,
  /** Nothing fails without a cause that the run gave it. */
  CAUSE,
  /** A program that waits for an event gets it, and gets none for a stream that it closed. */
  EVENTS,
  /** No state is stuck with work to do, and none spins. */
  PROGRESS,
  /** At the end no stream, memory or timer is left. */
  NOTHING_HELD;

  void that(boolean holds, Object subject, String complaint) {
    if (!holds) {
      throw broken(subject, complaint);
    }
  }

  AssertionError broken(Object subject, String complaint) {
    return new AssertionError(this + ": " + complaint + ": " + subject);
  }
}
