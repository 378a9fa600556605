package dev.plait.testkit;

/** Changes a running link, or one direction of it. Thread-safe; no call blocks. */
public interface LinkControl {
  /**
   * Makes the link behave as {@code link} from now on, for example with another rate. Bytes that
   * have already left the queue keep their arrival time.
   */
  void change(Link link);

  /** Stops delivery until {@link #resume}. Writes are taken until the buffers are full. */
  void stall();

  /** Ends a stall. Nothing was lost. */
  void resume();

  /**
   * Breaks the link for good, so that the ends notice. Bytes on their way are lost, a reader gets
   * what had arrived and then end of stream, and writes fail.
   */
  void cut();

  /**
   * Breaks the link for good, silently. Bytes on their way are lost, writes succeed and vanish, and
   * a reader never sees end of stream.
   */
  void blackHole();
}
