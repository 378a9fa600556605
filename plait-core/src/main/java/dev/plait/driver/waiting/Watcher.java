package dev.plait.driver.waiting;

/** What is attached to an engine's stream, to hear its events with the session's lock held. */
public interface Watcher {
  default void onReadable() {}

  void onWritable();
}
