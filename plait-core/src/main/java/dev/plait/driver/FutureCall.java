package dev.plait.driver;

import dev.plait.driver.waiting.Call;
import dev.plait.error.PlaitException;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Waits for a future that completes with the lock held, as the engine's do. */
class FutureCall<T extends @Nullable Object> implements Call<T> {
  private final String name;
  private final Supplier<CompletableFuture<T>> begin;
  private @Nullable CompletableFuture<T> future;

  FutureCall(String name, Supplier<CompletableFuture<T>> begin) {
    this.name = name;
    this.begin = begin;
  }

  private CompletableFuture<T> future() {
    if (future == null) {
      future = begin.get();
    }
    return future;
  }

  @Override
  public final String name() {
    return name;
  }

  @Override
  public boolean attempt() throws IOException {
    try {
      if (future().isCompletedExceptionally()) {
        future().join();
      }
      return future().isDone();
    } catch (CompletionException e) {
      if (e.getCause() instanceof PlaitException failure) {
        throw failure.copy();
      }
      throw e.getCause() instanceof IOException failure ? failure : new IOException(e);
    }
  }

  @Override
  public final T result() {
    return future().join();
  }

  @Override
  public boolean standsInLine() {
    return false;
  }

  @Override
  public final void waits(Runnable retry) {
    var unused = future().whenComplete((result, failure) -> retry.run());
  }

  @Override
  public final void withdraw() {
    if (future != null) {
      future.cancel(false);
    }
  }
}
