package dev.plait.threads;

import static dev.plait.threads.Clock.MILLISECOND;
import static dev.plait.threads.Clock.NEVER;

import java.io.IOException;
import java.nio.channels.CancelledKeyException;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.spi.SelectorProvider;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * An I/O thread. In each round it waits, and then gives one turn to every member whose channel is
 * ready, whose time has come, or who asked for one. It ends when its last member has left.
 */
public final class IoLoop {
  /** What a loop serves. Its methods run on the loop's thread, and must be brief. */
  public interface Member {
    /**
     * Does a bounded amount of work.
     *
     * @param ready the operations of {@link SelectionKey} that its channel is ready for
     */
    void turn(int ready) throws IOException;

    /** Its turn has thrown, or the loop is broken. It should leave in one of its next turns. */
    void fail(Throwable cause);

    /** It has left, and its channel, if closed, has given up its descriptor. */
    void left();
  }

  private static final AtomicLong SEAT_NUMBERS = new AtomicLong();

  private final Selector selector;
  private final Thread thread;
  private final AtomicInteger seatCount = new AtomicInteger(1);

  /** The seats that get a turn in the next round, linked through themselves. */
  private final AtomicReference<@Nullable Seat> due = new AtomicReference<>();

  private final AtomicBoolean asleep = new AtomicBoolean();
  private volatile @Nullable Throwable breakdown;

  // Only the loop's thread uses the rest.
  private final Set<Seat> seats = new HashSet<>();
  private final TreeSet<Seat> alarms =
      new TreeSet<>(
          Comparator.<Seat>comparingLong(seat -> seat.alarm)
              .thenComparingLong(seat -> seat.number));
  private int keyCount;

  /** Starts a loop with one seat reserved. */
  IoLoop(Threads threads, SelectorProvider provider) throws IOException {
    selector = provider.openSelector();
    try {
      thread = threads.create("plait-io", this::run);
      thread.start();
    } catch (RuntimeException | Error e) {
      selector.close();
      throw e;
    }
  }

  SelectorProvider provider() {
    return selector.provider();
  }

  Thread thread() {
    return thread;
  }

  boolean takesMembers() {
    return seatCount.get() > 0 && breakdown == null;
  }

  int load() {
    return seatCount.get();
  }

  /** Returns false if the loop has ended. */
  boolean reserveSeat() {
    return seatCount.getAndUpdate(count -> count > 0 ? count + 1 : count) > 0;
  }

  /** Gives up a reserved seat, used or not. */
  void releaseSeat() {
    if (seatCount.decrementAndGet() == 0) {
      wake();
    }
  }

  private void wake() {
    if (asleep.get() && asleep.compareAndSet(true, false)) {
      selector.wakeup();
    }
  }

  private void run() {
    while (seatCount.get() > 0) {
      try {
        // With the flag set, a selector would never wait again.
        Thread.interrupted();
        await();
        ringAlarms();
      } catch (IOException | RuntimeException | Error e) {
        breakDown(e);
      }
      giveTurns();
    }
    closeSelector();
  }

  private void await() throws IOException {
    if (breakdown != null) {
      LockSupport.parkNanos(this, MILLISECOND);
      return;
    }
    select();
    if (selector.keys().size() < keyCount) {
      // The program has closed a channel, which no event tells of.
      seats.stream().filter(Seat::hasLostItsKey).forEach(Seat::requestTurn);
    }
  }

  private void select() throws IOException {
    long alarm = alarms.isEmpty() ? NEVER : alarms.first().alarm;
    long nanos = alarm - Clock.now();
    // First, so that whoever asks for a turn after the look below wakes the selector.
    asleep.set(true);
    try {
      if (nanos <= 0 || due.get() != null || seatCount.get() == 0) {
        asleep.set(false);
        selector.selectNow(IoLoop::onReady);
      } else {
        selector.select(IoLoop::onReady, alarm == NEVER ? 0 : (nanos - 1) / MILLISECOND + 1);
      }
    } finally {
      asleep.set(false);
    }
  }

  private static void onReady(SelectionKey key) {
    ((Seat) key.attachment()).onReady(key);
  }

  private void ringAlarms() {
    long now = Clock.now();
    while (!alarms.isEmpty() && alarms.first().alarm <= now) {
      Seat seat = alarms.first();
      seat.setAlarm(NEVER);
      seat.enqueue();
    }
  }

  private void giveTurns() {
    Seat oldest = null;
    for (Seat seat = due.getAndSet(null); seat != null; ) {
      Seat older = seat.next;
      seat.next = oldest;
      oldest = seat;
      seat = older;
    }
    while (oldest != null) {
      Seat seat = oldest;
      oldest = seat.next;
      seat.next = null;
      seat.takeTurn();
    }
  }

  /** Without a selector the members can only fail, but they still get their turns to do so. */
  private void breakDown(Throwable cause) {
    breakdown = breakdown == null ? cause : breakdown;
    try {
      closeSelector();
      seats.forEach(Seat::enqueue);
    } catch (OutOfMemoryError e) {
      // Each member then hears of it at its next alarm.
    }
  }

  private void closeSelector() {
    try {
      selector.close();
    } catch (IOException e) {
      // Nothing more can be done with it.
    }
  }

  /** A member's place on the loop. Only {@link #requestTurn} may be called outside its turn. */
  public final class Seat {
    private final Member member;
    private final @Nullable SelectableChannel channel;
    private final long number = SEAT_NUMBERS.incrementAndGet();
    private final AtomicBoolean queued = new AtomicBoolean();
    private @Nullable Seat next;
    private @Nullable SelectionKey key;
    private Stage stage = Stage.NEW;
    private long alarm = NEVER;
    private int ready;

    Seat(Member member, @Nullable SelectableChannel channel) {
      this.member = member;
      this.channel = channel;
    }

    public void requestTurn() {
      enqueue();
      wake();
    }

    /** Chooses the operations of {@link SelectionKey} whose readiness earns a turn. */
    public void setInterest(int operations) throws ClosedChannelException {
      try {
        if (key != null) {
          key.interestOps(operations);
        }
      } catch (CancelledKeyException e) {
        throw new ClosedChannelException();
      }
    }

    /**
     * Asks for a turn at {@code time}. An earlier alarm stands, since one needless turn costs less
     * than moving the alarm in every turn.
     *
     * @return when the alarm will ring
     */
    public long wakeBy(long time) {
      if (time < alarm) {
        setAlarm(time);
      }
      return alarm;
    }

    /** Ends the turns. {@link Member#left} follows once the selector has let go of the channel. */
    public void leave() {
      stage = Stage.LEAVING;
      dropKey();
      setAlarm(NEVER);
      seats.remove(this);
      enqueue();
    }

    private void dropKey() {
      SelectionKey dropped = key;
      if (dropped != null) {
        key = null;
        keyCount--;
        dropped.cancel();
      }
    }

    private void setAlarm(long time) {
      alarms.remove(this);
      alarm = time;
      if (time != NEVER) {
        alarms.add(this);
      }
    }

    private void enqueue() {
      if (queued.compareAndSet(false, true)) {
        do {
          next = due.get();
        } while (!due.compareAndSet(next, this));
      }
    }

    private void onReady(SelectionKey selected) {
      try {
        ready = selected.readyOps();
      } catch (CancelledKeyException e) {
        // Its turn finds the channel closed.
      }
      enqueue();
    }

    private boolean hasLostItsKey() {
      return key != null && !key.isValid();
    }

    private void takeTurn() {
      queued.set(false);
      int operations = ready;
      ready = 0;
      try {
        switch (stage) {
          case NEW -> sitDown();
          case SEATED -> serve(operations);
          case LEAVING -> {
            stage = Stage.GONE;
            member.left();
          }
          case GONE -> {}
        }
      } catch (Throwable e) {
        member.fail(e);
        enqueue();
      }
    }

    private void sitDown() throws IOException {
      stage = Stage.SEATED;
      seats.add(this);
      if (channel != null && breakdown == null) {
        key = channel.register(selector, 0, this);
        keyCount++;
      }
      serve(0);
    }

    private void serve(int operations) throws IOException {
      Throwable cause = breakdown;
      if (cause != null) {
        member.fail(cause);
      } else if (hasLostItsKey()) {
        dropKey();
        member.fail(new ClosedChannelException());
      }
      member.turn(operations);
    }
  }

  private enum Stage {
    NEW,
    SEATED,
    LEAVING,
    GONE
  }
}
