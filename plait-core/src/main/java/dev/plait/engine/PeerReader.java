package dev.plait.engine;

/** What the peer's reports of its reads say about the bytes that it has not reported. */
final class PeerReader {
  /** With its default window, Go's smux reads this much before it reports again. */
  private static final int LARGEST_UNREPORTED = 32 * 1024;

  private boolean hasReported;
  private boolean reportsEveryRead;
  private boolean behind;
  private long reportedAt;

  /**
   * Takes a report of a stream that had {@code before} bytes reported, and returns whether it is
   * likely the last, although the peer will read the rest.
   */
  boolean isLastReport(long before, long consumed, long sent, long window, long now) {
    if (consumed <= before) {
      return false;
    }
    hasReported = true;
    reportedAt = now;
    // Go reports its first read of a stream, and then only half windows.
    reportsEveryRead |= before > 0 && consumed - before < window / 4;
    boolean last = !reportsEveryRead && sent - consumed < LARGEST_UNREPORTED;
    behind = !last && consumed < sent;
    return last;
  }

  /** Whether its latest report showed that more must follow. */
  boolean isBehind() {
    return behind;
  }

  /** Whether it reads, and leaves small reads unreported. */
  boolean skipsReports() {
    return hasReported && !reportsEveryRead;
  }

  long reportedAt() {
    return reportedAt;
  }
}
