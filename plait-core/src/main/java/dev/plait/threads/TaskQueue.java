package dev.plait.threads;

import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Tasks in order of arrival. Adding one never waits and allocates nothing. Thread-safe. */
final class TaskQueue {
  /** The newest first. Takers move them to the line. */
  private final AtomicReference<@Nullable Task> arrivals = new AtomicReference<>();

  private final BargingLock lock = new BargingLock();
  private @Nullable Task first;
  private @Nullable Task last;

  void add(Task task) {
    do {
      task.next = arrivals.get();
    } while (!arrivals.compareAndSet(task.next, task));
  }

  @Nullable Task poll() {
    lock.lock();
    try {
      if (first == null) {
        lineUpArrivals();
      }
      Task task = first;
      if (task != null) {
        first = task.next;
        last = first == null ? null : last;
        task.next = null;
        task.taken = true;
      }
      return task;
    } finally {
      lock.unlock();
    }
  }

  /** A hint, which takes no lock. */
  boolean seemsEmpty() {
    return first == null && arrivals.get() == null;
  }

  /** Returns the task that will be taken last, or null if there is none. */
  @Nullable Task newest() {
    lock.lock();
    try {
      lineUpArrivals();
      return last;
    } finally {
      lock.unlock();
    }
  }

  private void lineUpArrivals() {
    Task newest = arrivals.getAndSet(null);
    if (newest == null) {
      return;
    }
    Task oldest = null;
    for (Task task = newest; task != null; ) {
      Task older = task.next;
      task.next = oldest;
      oldest = task;
      task = older;
    }
    if (last == null) {
      first = oldest;
    } else {
      last.next = oldest;
    }
    last = newest;
  }
}
