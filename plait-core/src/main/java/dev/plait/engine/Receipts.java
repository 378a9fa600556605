package dev.plait.engine;

/**
 * How much of the session's output has reached the peer. Offsets count all streams' payload, and
 * one for each FIN. The connection is ordered, so what is true of an offset is true of all before.
 *
 * <p>The answer to a ping, or a report of what was read, <em>confirms</em> an offset. smux has too
 * few of those, and any peer may hang up with its last answer unsent, so weaker signs count too:
 * they make an offset <em>presumed</em>.
 */
final class Receipts {
  /** Twice what {@link Flight} keeps unanswered. A later answer stands in for a forgotten ping. */
  private static final int PINGS_KEPT = 32;

  /** A pessimistic link, 64 KB/s, for guessing how long bytes can lie in socket buffers. */
  private static final long NANOS_PER_BYTE = 16_000;

  /** A reply may be to the start of a long request, so it speaks for no more than this. */
  private static final int REPLY_WORTH = 64 * 1024;

  /** A peer that is running answers a ping within this time of its arrival. */
  private static final long ANSWER_TIME = 250 * Time.MILLISECOND;

  /** A peer that hangs up at once may drop the answers that it owed for about this long. */
  private static final long LAST_MOMENT = 50 * Time.MILLISECOND;

  private final long[] pingOffsets = new long[PINGS_KEPT];
  private final long[] pingTimes = new long[PINGS_KEPT];
  private long pingsSent;
  private long pingsAnswered;
  private long answeredAt;

  private long sent;
  private long payloadEnd;

  /** The stream that sent last, and where the payload of all others ends. */
  private int lastStreamId;

  private long othersEnd;
  private long confirmed;
  private long presumed;

  /** When the pessimistic link would have carried all that is not presumed yet. */
  private long carriedAt;

  private boolean heardSincePayload;
  private long heardAt;
  private long payloadSentAt;

  long sent() {
    return sent;
  }

  long payloadEnd() {
    return payloadEnd;
  }

  long answeredAt() {
    return answeredAt;
  }

  /** Returns the offset at which the payload ends. */
  long payloadSent(int streamId, int length, long now) {
    if (streamId != lastStreamId) {
      lastStreamId = streamId;
      othersEnd = payloadEnd;
    }
    sent += length;
    payloadEnd = sent;
    carriedAt = Math.max(carriedAt, now) + length * NANOS_PER_BYTE;
    heardSincePayload = false;
    payloadSentAt = now;
    return sent;
  }

  /** Nobody waits for the bytes of a stream that was reset. */
  void streamReset(int streamId, long now) {
    if (streamId == lastStreamId) {
      payloadEnd = othersEnd;
      carriedAt = Math.min(carriedAt, now + unpresumed() * NANOS_PER_BYTE);
    }
  }

  void finSent() {
    sent++;
  }

  /** Returns the value for the ping. */
  int pingSent(long now) {
    int slot = (int) (++pingsSent % PINGS_KEPT);
    pingOffsets[slot] = sent;
    pingTimes[slot] = now;
    return (int) pingsSent;
  }

  void pingAnswered(int value, long now) {
    int age = (int) pingsSent - value;
    if (age >= 0 && age < PINGS_KEPT && pingsSent - age > pingsAnswered) {
      pingsAnswered = pingsSent - age;
      answeredAt = now;
      confirm(pingOffsets[(int) (pingsAnswered % PINGS_KEPT)], now);
    }
  }

  long pingsSent() {
    return pingsSent;
  }

  /** The number of the latest ping that was answered, counting from 1. */
  long pingsAnswered() {
    return pingsAnswered;
  }

  void confirm(long offset, long now) {
    confirmed = Math.max(confirmed, offset);
    presume(offset, now);
  }

  void presume(long offset, long now) {
    if (offset > presumed) {
      presumed = offset;
      carriedAt = Math.min(carriedAt, now + unpresumed() * NANOS_PER_BYTE);
    }
  }

  /** The peer has sent payload on a stream whose own output ends at {@code offset}. */
  void replySeen(long offset, long now) {
    presume(Math.min(offset, presumed + REPLY_WORTH), now);
  }

  void heard(long now) {
    heardSincePayload = true;
    heardAt = now;
  }

  long heardAt() {
    return heardAt;
  }

  boolean heardSincePayload() {
    return heardSincePayload;
  }

  boolean isConfirmed(long offset) {
    return confirmed >= offset;
  }

  boolean isPresumed(long offset) {
    return presumed >= offset;
  }

  boolean isPayloadConfirmed() {
    return isConfirmed(payloadEnd);
  }

  boolean isPayloadPresumed() {
    return unpresumed() == 0;
  }

  /** Whether what the peer has given no sign of would fit one exchange of messages. */
  boolean isTailShort() {
    return unpresumed() <= REPLY_WORTH;
  }

  private long unpresumed() {
    return Math.max(0, payloadEnd - presumed);
  }

  /** When the payload will have arrived, if the link is alive and not slower than is common. */
  long carriedAt() {
    return isPayloadPresumed() ? 0 : carriedAt;
  }

  /** Whether the pings that went unanswered show that payload had yet to reach the peer. */
  boolean wasOnItsWay(long roundTrip, long bytesPerSecond, long now) {
    if (pingsAnswered == pingsSent) {
      return false;
    }
    int oldest = (int) (Math.max(pingsAnswered + 1, pingsSent - PINGS_KEPT + 1) % PINGS_KEPT);
    boolean overdue = now - Math.max(pingTimes[oldest], answeredAt) > 2 * roundTrip + ANSWER_TIME;
    return overdue || outlastsAMoment(payloadEnd - pingOffsets[oldest], roundTrip, bytesPerSecond);
  }

  /**
   * Like {@link #wasOnItsWay}, for a peer that reports every read and last did so at {@code
   * reportedAt}.
   */
  boolean wasUnread(long reportedAt, long roundTrip, long bytesPerSecond, long now) {
    boolean overdue = now - Math.max(payloadSentAt, reportedAt) > 2 * roundTrip + ANSWER_TIME;
    return overdue || outlastsAMoment(unpresumed(), roundTrip, bytesPerSecond);
  }

  /** On a short path the first rates that are measured are far too low to judge by. */
  private static boolean outlastsAMoment(long bytes, long roundTrip, long bytesPerSecond) {
    return roundTrip > LAST_MOMENT
        && bytesPerSecond > 0
        && bytes > bytesPerSecond / (Time.SECOND / LAST_MOMENT);
  }
}
