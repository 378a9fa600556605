package dev.plait.tests.contract.rig;

import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** A call that runs on a thread of its own. */
public final class Call<T> {
  /** A call with no result. */
  @FunctionalInterface
  public interface Action {
    void run() throws Exception;
  }

  private final CompletableFuture<T> outcome = new CompletableFuture<>();
  private final Thread thread;

  Call(ThreadFactory threads, Callable<T> body) {
    thread =
        threads.newThread(
            () -> {
              try {
                outcome.complete(body.call());
              } catch (Throwable failure) {
                outcome.completeExceptionally(failure);
              }
            });
    thread.setDaemon(true);
    thread.start();
  }

  /** Returns once the call's thread is waiting, and fails if the call ends instead. */
  public Call<T> blocked() {
    blockedOrDone();
    if (isDone()) {
      throw new AssertionError("the call did not block, but ended with " + outcome);
    }
    return this;
  }

  public void blockedOrDone() {
    Await.until("the call blocks", () -> isWaiting() || isDone());
  }

  private boolean isWaiting() {
    Thread.State state = thread.getState();
    return state == Thread.State.WAITING || state == Thread.State.TIMED_WAITING;
  }

  public boolean isDone() {
    return outcome.isDone();
  }

  public void interrupt() {
    thread.interrupt();
  }

  /** Waits for the result. */
  public T get() {
    try {
      return await();
    } catch (ExecutionException e) {
      throw new AssertionError("the call failed with " + e.getCause(), e.getCause());
    }
  }

  /** Waits for what the call throws. */
  public Throwable failure() {
    try {
      throw new AssertionError("the call did not fail, but returned " + await());
    } catch (ExecutionException e) {
      return e.getCause();
    }
  }

  void awaitEnd() {
    Await.until("the test's own calls have ended", this::isDone);
  }

  private T await() throws ExecutionException {
    try {
      return outcome.get(Await.PATIENCE.toMillis(), TimeUnit.MILLISECONDS);
    } catch (TimeoutException | InterruptedException e) {
      Throwable where = new Throwable("where it hangs");
      where.setStackTrace(thread.getStackTrace());
      AssertionError hang = new AssertionError("the call hangs", e);
      hang.addSuppressed(where);
      throw hang;
    }
  }
}
