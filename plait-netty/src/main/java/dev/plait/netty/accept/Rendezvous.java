package dev.plait.netty.accept;

import dev.plait.netty.child.Child;
import java.util.ArrayDeque;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Pairs the streams of any number of sessions with the reads of any number of listeners. Each
 * stream uses up a read, so a slow listener slows the openers. Only a session that found no read is
 * remembered, and one is woken for each read, so idle sessions cost nothing. Thread-safe.
 */
public final class Rendezvous implements Taker {
  private final Set<Consumer<Child>> listening = new HashSet<>();

  /** The listeners with a read pending, in the order of their turns. */
  private final ArrayDeque<Consumer<Child>> reading = new ArrayDeque<>();

  private final Set<Backlog> waiting = new LinkedHashSet<>();

  /** Every listener has gone, so streams are reset, as a port that nobody listens on refuses. */
  private boolean refusing;

  synchronized void listen(Consumer<Child> listener) {
    listening.add(listener);
    refusing = false;
  }

  /** Does nothing for a listener that is not listening. */
  void read(Consumer<Child> listener) {
    offerRead(listener, false);
  }

  synchronized void cancelRead(Consumer<Child> listener) {
    reading.remove(listener);
  }

  void leave(Consumer<Child> listener) {
    synchronized (this) {
      reading.remove(listener);
      refusing |= listening.remove(listener) && listening.isEmpty();
    }
    wakeNext();
  }

  @Override
  public boolean takeFrom(Backlog backlog) {
    Consumer<Child> listener = claimRead(backlog);
    if (listener == null) {
      return false;
    }
    Child child = backlog.accept();
    if (child == null) {
      offerRead(listener, true);
      return false;
    }
    listener.accept(child);
    return true;
  }

  @Override
  public void forget(Backlog backlog) {
    synchronized (this) {
      waiting.remove(backlog);
    }
    // It may have been woken for a read that it will never use.
    wakeNext();
  }

  private synchronized @Nullable Consumer<Child> claimRead(Backlog backlog) {
    Consumer<Child> listener = refusing ? child -> child.reset(0) : reading.poll();
    if (listener == null) {
      waiting.add(backlog);
    } else {
      waiting.remove(backlog);
    }
    return listener;
  }

  private void offerRead(Consumer<Child> listener, boolean keepsItsTurn) {
    synchronized (this) {
      if (listening.contains(listener) && !reading.contains(listener)) {
        if (keepsItsTurn) {
          reading.addFirst(listener);
        } else {
          reading.addLast(listener);
        }
      }
    }
    wakeNext();
  }

  /** A session that is woken and has no stream gives the read back, which wakes the next. */
  private void wakeNext() {
    Backlog next = nextToWake();
    while (next != null && !next.wake()) {
      next = nextToWake();
    }
  }

  private synchronized @Nullable Backlog nextToWake() {
    if (waiting.isEmpty() || (reading.isEmpty() && !refusing)) {
      return null;
    }
    Iterator<Backlog> oldest = waiting.iterator();
    Backlog next = oldest.next();
    oldest.remove();
    return next;
  }
}
