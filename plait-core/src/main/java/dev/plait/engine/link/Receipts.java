package dev.plait.engine.link;

/**
 * How much of the session's output has reached the peer. Offsets count all streams' payload, and
 * one for each FIN. The connection is ordered, so what is true of an offset is true of all before.
 *
 * <p>The answer to a ping, or a report of what was read, <em>confirms</em> an offset. smux has too
 * few of those, and any peer may hang up with its last answer unsent, so weaker signs count too:
 * they make an offset <em>presumed</em>.
 */
public final class Receipts {
  /** Twice what {@link Flight} keeps unanswered. A later answer stands in for a forgotten ping. */
  private static final int PINGS_KEPT = 32;

  /** A slow link, of 64 KB/s, for guessing how long bytes can lie in socket buffers. */
  private static final long NANOS_PER_BYTE = 16_000;

  /** Pings are numbered from 1. */
  public long pingsSent;

  public long pingsAnswered;
  public long answeredAt;
  public long sent;
  public long payloadEnd;
  public long payloadSentAt;
  public long confirmed;
  public long presumed;
  public long heardAt;
  public boolean heardSincePayload;

  // Rings, which take their full size only once several pings are unanswered.
  private long[] pingOffsets = new long[1];
  private long[] pingTimes = new long[1];

  /** The stream that sent last, and where the payload of all others ends. */
  private int lastStreamId;

  private long othersEnd;
  private long slowArrivalAt;

  /** Returns the offset at which the payload ends. */
  public long payloadSent(int streamId, int length, long now) {
    if (streamId != lastStreamId) {
      lastStreamId = streamId;
      othersEnd = payloadEnd;
    }
    sent += length;
    payloadEnd = sent;
    slowArrivalAt = Math.max(slowArrivalAt, now) + length * NANOS_PER_BYTE;
    heardSincePayload = false;
    payloadSentAt = now;
    return sent;
  }

  /** Nobody waits for the bytes of a stream that was reset. */
  public void streamReset(int streamId, long now) {
    if (streamId == lastStreamId) {
      payloadEnd = othersEnd;
      slowArrivalAt = Math.min(slowArrivalAt, now + unpresumed() * NANOS_PER_BYTE);
    }
  }

  public void finSent() {
    sent++;
  }

  /** Returns the value for the ping. */
  int pingSent(long now) {
    if (pingsSent > pingsAnswered && pingTimes.length < PINGS_KEPT) {
      pingOffsets = grown(pingOffsets);
      pingTimes = grown(pingTimes);
    }
    int slot = slotOf(++pingsSent);
    pingOffsets[slot] = sent;
    pingTimes[slot] = now;
    return (int) pingsSent;
  }

  void pingAnswered(int value, long now) {
    int age = (int) pingsSent - value;
    if (age >= 0 && age < PINGS_KEPT && pingsSent - age > pingsAnswered) {
      pingsAnswered = pingsSent - age;
      answeredAt = now;
      confirm(pingOffsets[slotOf(pingsAnswered)], now);
    }
  }

  public void confirm(long offset, long now) {
    confirmed = Math.max(confirmed, offset);
    presume(offset, now);
  }

  public void presume(long offset, long now) {
    if (offset > presumed) {
      presumed = offset;
      slowArrivalAt = Math.min(slowArrivalAt, now + unpresumed() * NANOS_PER_BYTE);
    }
  }

  void heard(long now) {
    heardSincePayload = true;
    heardAt = now;
  }

  public boolean isPayloadConfirmed() {
    return confirmed >= payloadEnd;
  }

  /** Whether the answer to the latest ping confirms all output so far. */
  public boolean isAllAskedAbout() {
    return pingOffsets[slotOf(pingsSent)] >= sent;
  }

  /** The payload that the peer has given no sign of. */
  public long unpresumed() {
    return Math.max(0, payloadEnd - presumed);
  }

  /** When the slow link would have carried that payload. */
  public long slowArrivalAt() {
    return unpresumed() == 0 ? 0 : slowArrivalAt;
  }

  /** Since when an answer has been due, given that a ping is unanswered. */
  public long answerDueSince() {
    return Math.max(pingTimes[oldestUnanswered()], answeredAt);
  }

  /** The payload that was sent after the oldest unanswered ping. */
  public long payloadBehindPing() {
    return payloadEnd - pingOffsets[oldestUnanswered()];
  }

  private int oldestUnanswered() {
    return slotOf(Math.max(pingsAnswered + 1, pingsSent - PINGS_KEPT + 1));
  }

  private int slotOf(long ping) {
    return (int) (ping % pingTimes.length);
  }

  private long[] grown(long[] ringOfOne) {
    long[] ring = new long[PINGS_KEPT];
    ring[(int) (pingsSent % PINGS_KEPT)] = ringOfOne[0];
    return ring;
  }
}
