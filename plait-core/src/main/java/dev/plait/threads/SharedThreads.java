package dev.plait.threads;

import java.io.IOException;
import java.nio.channels.SelectableChannel;
import java.nio.channels.spi.SelectorProvider;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.concurrent.ThreadFactory;
import org.jspecify.annotations.Nullable;

/**
 * The threads that all sessions with one thread factory share. They start as sessions need them,
 * and end when the last session has.
 */
public final class SharedThreads {
  private static final int MAX_LOOPS = Math.min(8, Runtime.getRuntime().availableProcessors());

  /** Guards the map and the counts. Never held while a thread is made, which may take long. */
  private static final BargingLock COUNTING = new BargingLock();

  private static final IdentityHashMap<@Nullable ThreadFactory, SharedThreads> IN_USE =
      new IdentityHashMap<>();

  public final Threads threads;

  /** Runs the program's code. */
  public final Workers callbacks;

  /** Apart from the callbacks, which a crowd of handshakes would keep waiting. */
  public final Workers handshakes;

  public final LogQueue log;

  /** Guards the loops. */
  private final BargingLock seating = new BargingLock();

  private final List<IoLoop> loops = new ArrayList<>();
  private int users;

  private SharedThreads(Threads threads) {
    this.threads = threads;
    callbacks = new Workers(threads, "plait-callback");
    handshakes = new Workers(threads, "plait-handshake");
    log = new LogQueue(callbacks);
  }

  /** Reserves a seat on a loop that can select {@code channel}, or on any if that is null. */
  public static Share join(@Nullable ThreadFactory factory, @Nullable SelectableChannel channel)
      throws IOException {
    SharedThreads shared;
    COUNTING.lock();
    try {
      shared = IN_USE.computeIfAbsent(factory, key -> new SharedThreads(new Threads(key)));
      shared.users++;
    } finally {
      COUNTING.unlock();
    }
    try {
      shared.callbacks.start();
      SelectorProvider provider =
          channel == null ? SelectorProvider.provider() : channel.provider();
      return shared.new Share(shared.reserveSeat(provider), channel);
    } catch (IOException | RuntimeException | Error e) {
      shared.leave();
      throw e;
    }
  }

  private IoLoop reserveSeat(SelectorProvider provider) throws IOException {
    seating.lock();
    try {
      loops.removeIf(loop -> !loop.takesMembers());
      List<IoLoop> fitting =
          loops.stream().filter(loop -> loop.provider().equals(provider)).toList();
      IoLoop quietest = fitting.stream().min(Comparator.comparingInt(IoLoop::load)).orElse(null);
      if (quietest != null && fitting.size() >= MAX_LOOPS && quietest.reserveSeat()) {
        return quietest;
      }
      try {
        IoLoop loop = new IoLoop(threads, provider);
        loops.add(loop);
        return loop;
      } catch (IOException | RuntimeException | Error e) {
        // Out of threads or descriptors, fewer loops will do.
        if (quietest != null && quietest.reserveSeat()) {
          return quietest;
        }
        throw e;
      }
    } finally {
      seating.unlock();
    }
  }

  /** Returns the threads that end with this user. */
  private List<Thread> leave() {
    COUNTING.lock();
    try {
      if (--users > 0) {
        return List.of();
      }
      IN_USE.remove(threads.factory());
    } finally {
      COUNTING.unlock();
    }
    List<Thread> ending = new ArrayList<>(callbacks.stop());
    ending.addAll(handshakes.stop());
    return ending;
  }

  /** One session's claim on the threads. */
  public final class Share {
    private final IoLoop loop;
    private final @Nullable SelectableChannel channel;

    private Share(IoLoop loop, @Nullable SelectableChannel channel) {
      this.loop = loop;
      this.channel = channel;
    }

    public SharedThreads shared() {
      return SharedThreads.this;
    }

    /** Returns the reserved seat. The member gets its first turn once it asks for one. */
    public IoLoop.Seat seat(IoLoop.Member member) {
      return loop.new Seat(member, channel);
    }

    /** Gives the claim up, and returns the threads that end with it. Call it once. */
    public List<Thread> release() {
      loop.releaseSeat();
      List<Thread> ending = new ArrayList<>(leave());
      if (loop.load() == 0) {
        ending.add(loop.thread());
      }
      return ending;
    }
  }
}
