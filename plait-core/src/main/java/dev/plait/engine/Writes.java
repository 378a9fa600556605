package dev.plait.engine;

/** Counts output handed to the driver against what the connection has accepted. */
final class Writes {
  private final long timeout;
  private long produced;
  private long written;
  private long dataEnd;
  private long payloadEnd;
  private long progressAt;
  private boolean excused;

  Writes(long timeout) {
    this.timeout = timeout;
  }

  long produced() {
    return produced;
  }

  long written() {
    return written;
  }

  boolean isPending() {
    return written < produced;
  }

  /** Whether some stream's bytes or FIN are among those pending. */
  boolean isDataPending() {
    return written < dataEnd;
  }

  /**
   * Notes that the output being gathered has a stream's bytes or FIN up to {@code offset} into it.
   */
  void dataEndsAt(int offset) {
    dataEnd = produced + offset;
  }

  /** Like {@link #isDataPending}, for bytes alone. */
  boolean isPayloadPending() {
    return written < payloadEnd;
  }

  void payloadEndsAt(int offset) {
    dataEndsAt(offset);
    payloadEnd = dataEnd;
  }

  void produced(int count, long now) {
    if (!isPending()) {
      progressAt = now;
    }
    produced += count;
  }

  void written(long count, long now) {
    if (count < 0 || count > produced - written) {
      throw new IllegalArgumentException(
          count + " bytes were reported written, but " + (produced - written) + " are outstanding");
    }
    if (count > 0) {
      written += count;
      progressAt = now;
      excused = false;
    }
  }

  /** This process was not running, so the connection gets the full timeout again, once. */
  void excuseLocalPause(long now) {
    if (!excused) {
      excused = true;
      progressAt = now;
    }
  }

  long deadline() {
    return isPending() ? Time.after(progressAt, timeout) : Time.NEVER;
  }
}
