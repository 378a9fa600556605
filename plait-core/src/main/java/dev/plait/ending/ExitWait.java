package dev.plait.ending;

import dev.plait.threads.BargingLock;
import dev.plait.threads.Threads;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * Holds up the JVM's exit while sessions deliver what writes had accepted. The kernel does that for
 * a socket, but a session's bytes are in this process, and its threads do not keep the JVM alive.
 *
 * <p>It closes nothing, since the program's own shutdown hooks run beside it and may still need
 * their sessions. The hook exists only while a session does, so it never pins a class loader.
 */
public final class ExitWait {
  /** A live session. It must be kept reachable by other means. */
  public interface Member {
    /** Starts delivering, and returns a future that completes when the process may exit. */
    CompletableFuture<?> settle();

    Duration closeTimeout();
  }

  private record Wait(CompletableFuture<?> settled, long nanos) {}

  private static final BargingLock LOCK = new BargingLock();
  private static final Set<Member> MEMBERS = Collections.newSetFromMap(new WeakHashMap<>());
  private static @Nullable Thread hook;

  private ExitWait() {}

  public static void add(Member member) {
    LOCK.lock();
    try {
      if (hook == null) {
        Thread added = Threads.DEFAULT.create("plait-exit", ExitWait::awaitAll);
        Runtime.getRuntime().addShutdownHook(added);
        hook = added;
      }
      MEMBERS.add(member);
    } catch (IllegalStateException | SecurityException e) {
      // The exit is under way, or hooks are forbidden. Only closing the session can deliver now.
    } finally {
      LOCK.unlock();
    }
  }

  public static void remove(Member member) {
    LOCK.lock();
    try {
      MEMBERS.remove(member);
      Thread removed = hook;
      if (MEMBERS.isEmpty() && removed != null) {
        hook = null;
        Runtime.getRuntime().removeShutdownHook(removed);
      }
    } catch (IllegalStateException e) {
      // The hook is running.
    } finally {
      LOCK.unlock();
    }
  }

  private static List<Member> members() {
    LOCK.lock();
    try {
      return List.copyOf(MEMBERS);
    } finally {
      LOCK.unlock();
    }
  }

  private static void awaitAll() {
    long start = System.nanoTime();
    List<Wait> waits = new ArrayList<>();
    for (Member member : members()) {
      waits.add(new Wait(member.settle(), member.closeTimeout().toNanos()));
    }
    for (Wait wait : waits) {
      try {
        wait.settled().get(wait.nanos() - (System.nanoTime() - start), TimeUnit.NANOSECONDS);
      } catch (ExecutionException | TimeoutException e) {
        // No caller is left to tell, and the peer sees its streams fail.
      } catch (InterruptedException e) {
        return;
      }
    }
  }
}
