package dev.plait.testkit;

import java.util.ArrayDeque;
import java.util.SplittableRandom;

/**
 * The link model for one direction: when each byte arrives, and how many more may be written. It
 * counts bytes and holds none. Times are nanoseconds from zero. Call {@link #advanceTo} first.
 */
final class Transit {
  static final long NEVER = Long.MAX_VALUE;

  private static final int TCP_SEGMENT = 1448;
  // Fast links move larger packets, as network cards do, which bounds the events per second.
  private static final long PACKET_NANOS = 250_000;
  private static final int MIN_RECEIVE_BUFFER = 64 * 1024;
  private static final long RECEIVE_BUFFER_NANOS = 25_000_000;

  private record Packet(long bytes, long arrivesAt, boolean last) {}

  private final ArrayDeque<Packet> packets = new ArrayDeque<>();
  private final SplittableRandom random;
  private Link link;
  private long now;
  private long busyUntil;
  private long lastArrival;
  private long queued;
  private long travelling;
  private long arrived;
  private boolean stalled;
  private boolean endQueued;
  private boolean endArrived;

  Transit(Link link, int direction) {
    this.link = link;
    this.random = new SplittableRandom(2 * link.jitterSeed() + direction);
  }

  void advanceTo(long time) {
    now = time;
    if (stalled) {
      return;
    }
    while (hasQueued() && busyUntil <= now) {
      sendPacket();
    }
    while (!packets.isEmpty() && packets.element().arrivesAt() <= now) {
      Packet packet = packets.remove();
      travelling -= packet.bytes();
      arrived += packet.bytes();
      endArrived |= packet.last();
    }
  }

  private boolean hasQueued() {
    return queued > 0 || endQueued;
  }

  private void sendPacket() {
    long bytes = queued;
    if (link.isBottleneck()) {
      bytes = Math.min(bytes, packetSize());
      busyUntil += nanosToSend(bytes);
    }
    queued -= bytes;
    travelling += bytes;
    boolean last = endQueued && queued == 0;
    endQueued &= !last;
    long jitter = random.nextLong(link.jitterNanos() + 1);
    lastArrival = Math.max(lastArrival, busyUntil + link.delayNanos() + jitter);
    packets.add(new Packet(bytes, lastArrival, last));
  }

  private long packetSize() {
    return Math.max(TCP_SEGMENT, (long) (link.bytesPerNano() * PACKET_NANOS));
  }

  private long nanosToSend(long bytes) {
    return (long) Math.ceil(bytes / link.bytesPerNano());
  }

  /** Returns how many bytes may be written now. */
  long room() {
    if (!link.isBottleneck()) {
      return Math.max(0, link.capacity() - queued - travelling - arrived);
    }
    return receiverIsFull() ? 0 : Math.max(0, sendCapacity() - queued);
  }

  private long sendCapacity() {
    return link.socketBuffer() + link.capacity();
  }

  private boolean receiverIsFull() {
    return arrived >= Math.max(MIN_RECEIVE_BUFFER, link.bytesPerNano() * RECEIVE_BUFFER_NANOS);
  }

  /** Adds bytes that have been ready to go for {@code age} nanoseconds. */
  void write(long bytes, long age) {
    wake(link.isBottleneck() ? now - age : now);
    queued += bytes;
    advanceTo(now);
  }

  /** Adds the end of the stream, which travels like a byte but needs no room. */
  void end() {
    wake(now);
    endQueued = true;
    advanceTo(now);
  }

  private void wake(long time) {
    if (!hasQueued()) {
      busyUntil = Math.max(busyUntil, time);
    }
  }

  long readable() {
    return arrived;
  }

  void read(long bytes) {
    arrived -= bytes;
  }

  boolean atEnd() {
    return endArrived && arrived == 0;
  }

  long nextArrival() {
    if (stalled) {
      return NEVER;
    }
    // After a change to a shorter delay, all packets can be in while the queue still waits.
    return packets.isEmpty() ? nextDeparture() : packets.element().arrivesAt();
  }

  /** Returns when the queue next gets shorter. */
  long nextDeparture() {
    return stalled || !hasQueued() ? NEVER : busyUntil;
  }

  void change(Link changed) {
    link = changed;
  }

  void stall() {
    stalled = true;
  }

  void resume() {
    stalled = false;
    busyUntil = Math.max(busyUntil, now);
  }

  /** Loses all that has not arrived. */
  void drop() {
    packets.clear();
    queued = 0;
    travelling = 0;
    endQueued = false;
  }
}
