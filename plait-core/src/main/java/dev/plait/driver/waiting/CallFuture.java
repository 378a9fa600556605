package dev.plait.driver.waiting;

import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The future of a waiting call. However the program ends it, by a cancel or a timeout say, the call
 * is withdrawn first. If it is too late for that, the future gets the call's real outcome instead,
 * so that no bytes and no stream are lost.
 */
final class CallFuture<T extends @Nullable Object> extends CompletableFuture<T> {
  private volatile @Nullable Predicate<Throwable> withdrawal;

  /** The withdrawal fails the call with the given reason, unless the call is over. */
  void withdrawWith(Predicate<Throwable> withdrawal) {
    this.withdrawal = withdrawal;
  }

  @SuppressWarnings("NullAway") // The result is null only where T allows that.
  void deliver(@Nullable T result, @Nullable Throwable failure) {
    if (failure == null) {
      super.complete(result);
    } else {
      super.completeExceptionally(failure);
    }
    withdrawal = null;
  }

  @Override
  public boolean cancel(boolean mayInterruptIfRunning) {
    return (!isDone() && completeExceptionally(new CancellationException())) || isCancelled();
  }

  @Override
  public boolean completeExceptionally(Throwable failure) {
    return withdraw(failure) && super.completeExceptionally(failure);
  }

  @Override
  public boolean complete(T value) {
    return withdraw(new CancellationException()) && super.complete(value);
  }

  private boolean withdraw(Throwable reason) {
    Predicate<Throwable> current = withdrawal;
    return current != null && current.test(reason);
  }
}
