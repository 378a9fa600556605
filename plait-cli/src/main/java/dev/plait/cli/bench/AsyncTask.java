package dev.plait.cli.bench;

import java.io.IOException;
import java.util.concurrent.CompletableFuture;

/** Asynchronous steps, one after another, that end at the first failure. */
abstract class AsyncTask {
  interface Step<T> {
    void take(T result) throws IOException;
  }

  abstract void failed(Throwable cause);

  /**
   * A loop is a step that calls this again. With {@code thenCompose}, each turn would add a future
   * to a chain that is kept until the loop ends.
   */
  @SuppressWarnings("FutureReturnValueIgnored") // Every failure goes to failed().
  final <T> void after(CompletableFuture<T> call, Step<T> next) {
    call.whenComplete(
        (result, failure) -> {
          if (failure != null) {
            failed(failure);
            return;
          }
          try {
            next.take(result);
          } catch (IOException | RuntimeException | Error e) {
            failed(e);
          }
        });
  }
}
