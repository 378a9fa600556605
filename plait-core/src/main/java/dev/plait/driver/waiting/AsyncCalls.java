package dev.plait.driver.waiting;

import dev.plait.error.PlaitException;
import dev.plait.threads.Clock;
import dev.plait.threads.Task;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Makes calls that no thread waits for. A late outcome is delivered on a callback thread. */
public final class AsyncCalls {
  /**
   * A loop of futures that are complete at once is a recursion, and would overflow the stack. So
   * one in this many is deferred, unless the stack is known to be shallow.
   */
  private static final int DEFER_EVERY = 16;

  private AsyncCalls() {}

  public static <T extends @Nullable Object> CompletableFuture<T> future(
      Monitor monitor, Gate gate, Call<T> call) {
    CallFuture<T> future = new CallFuture<>();
    BiConsumer<@Nullable T, @Nullable Throwable> outcome = future::deliver;
    boolean defer = ++gate.futures % DEFER_EVERY == 0 && !monitor.callbacks().isTaskYoung();
    Waiter<T> waiter =
        start(monitor, gate, call, outcome, defer ? defer(monitor, future) : outcome);
    if (waiter != null) {
      future.withdrawWith(reason -> withdraw(monitor, waiter, reason, outcome));
    }
    return future;
  }

  /** Passes the result or the failure to {@code handler}, always on a callback thread. */
  public static <T extends @Nullable Object> void handle(
      Monitor monitor,
      Gate gate,
      Call<T> call,
      BiConsumer<@Nullable T, @Nullable Throwable> handler) {
    start(
        monitor,
        gate,
        call,
        handler,
        (result, failure) ->
            monitor.callbacks().execute(new Task(() -> handler.accept(result, failure))));
  }

  /** Returns null if the call did not have to wait, and its outcome went to {@code early}. */
  private static <T extends @Nullable Object> @Nullable Waiter<T> start(
      Monitor monitor,
      Gate gate,
      Call<T> call,
      BiConsumer<@Nullable T, @Nullable Throwable> late,
      BiConsumer<@Nullable T, @Nullable Throwable> early) {
    T result = null;
    Throwable failure = null;
    monitor.lock();
    try {
      if (!Calls.completesAtOnce(monitor, gate, call)) {
        Waiter<T> waiter = new Waiter<>(call, gate, 0, null);
        waiter.callback = new Task(() -> callBack(monitor, waiter, late));
        monitor.waiters.enter(waiter);
        monitor.pump().sendFromCaller();
        return waiter;
      }
      result = call.result();
      monitor.pump().sendFromCaller();
    } catch (IOException | RuntimeException e) {
      failure = e;
    } catch (Error e) {
      monitor.crash(e);
      throw e;
    } finally {
      monitor.unlock();
    }
    early.accept(result, failure);
    return null;
  }

  private static <T extends @Nullable Object> void callBack(
      Monitor monitor, Waiter<T> waiter, BiConsumer<@Nullable T, @Nullable Throwable> outcome) {
    try {
      deliver(waiter, outcome);
    } finally {
      if (waiter.wave != null && waiter.wave.ran()) {
        monitor.run(() -> endWave(monitor));
      }
    }
  }

  private static void endWave(Monitor monitor) {
    int waves = monitor.waiters.waves();
    monitor.pump().waveHasRun();
    monitor
        .pump()
        .beforeWaiting(new WaitForWave(monitor.waiters, waves, monitor.callbacks(), Clock.now()));
  }

  private static <T extends @Nullable Object> void deliver(
      Waiter<T> waiter, BiConsumer<@Nullable T, @Nullable Throwable> outcome) {
    Throwable failure = waiter.failure;
    outcome.accept(
        waiter.result, failure instanceof PlaitException shared ? shared.copy() : failure);
  }

  private static <T extends @Nullable Object> boolean withdraw(
      Monitor monitor,
      Waiter<T> waiter,
      Throwable reason,
      BiConsumer<@Nullable T, @Nullable Throwable> outcome) {
    boolean inTime =
        monitor.get(
            () -> {
              if (waiter.over) {
                return false;
              }
              // Whoever withdraws the call completes its future.
              waiter.callback = null;
              monitor.waiters.giveUp(waiter, reason);
              return true;
            });
    if (!inTime) {
      deliver(waiter, outcome);
    }
    return inTime;
  }

  @SuppressWarnings("ThreadPriorityCheck")
  private static <T extends @Nullable Object> BiConsumer<@Nullable T, @Nullable Throwable> defer(
      Monitor monitor, CallFuture<T> future) {
    Thread caller = Thread.currentThread();
    return (result, failure) -> {
      future.withdrawWith(
          reason -> {
            future.deliver(result, failure);
            return false;
          });
      monitor
          .callbacks()
          .execute(
              new Task(
                  () -> {
                    if (Thread.currentThread() != caller && future.getNumberOfDependents() == 0) {
                      // It may have displaced the caller, whose stack would then not unwind.
                      Thread.yield();
                    }
                    future.deliver(result, failure);
                  }));
    };
  }
}
