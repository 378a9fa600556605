package dev.plait.testkit;

/**
 * A link in memory that runs in real time, with ends that block like sockets. Thread-safe, and has
 * no thread of its own.
 */
public final class MemoryLink implements AutoCloseable {
  private final Ends ends;

  private MemoryLink(Link link) {
    long origin = System.nanoTime();
    ends = Ends.join(link, () -> System.nanoTime() - origin, true);
  }

  /** Returns a new connection over {@code link}. */
  public static MemoryLink of(Link link) {
    return new MemoryLink(link);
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

  /** Closes both ends. It does not block. */
  @Override
  public void close() {
    client().close();
    server().close();
  }
}
