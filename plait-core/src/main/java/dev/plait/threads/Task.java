package dev.plait.threads;

import org.jspecify.annotations.Nullable;

/** Work for {@link Workers}, to be run once. It is its own link, so queueing it cannot fail. */
public final class Task {
  final Runnable work;
  @Nullable Task next;
  volatile boolean taken;

  public Task(Runnable work) {
    this.work = work;
  }
}
