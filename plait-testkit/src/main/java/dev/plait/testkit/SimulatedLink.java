package dev.plait.testkit;

/**
 * A link in memory on which time passes only when its clock is advanced, so that every run is the
 * same. Its ends never block. Use it from one thread.
 */
public final class SimulatedLink {
  private final Ends ends;

  private SimulatedLink(Link link, SimulatedClock clock) {
    ends = Ends.join(link, clock::nanoTime, false);
  }

  /** Returns a new connection over {@code link} that takes the time from {@code clock}. */
  public static SimulatedLink of(Link link, SimulatedClock clock) {
    return new SimulatedLink(link, clock);
  }

  /** Returns one end. */
  public LinkEnd client() {
    return ends.client();
  }

  /** Returns the other end. */
  public LinkEnd server() {
    return ends.server();
  }

  /** Returns the control of both directions. {@link LinkEnd#outbound} controls one. */
  public LinkControl control() {
    return ends.control();
  }

  /**
   * Returns the clock's reading at which bytes next arrive or make room, or {@link Long#MAX_VALUE}
   * if nothing is moving.
   */
  public long nextEvent() {
    return Math.min(client().out().nextEvent(), server().out().nextEvent());
  }
}
