package dev.plait.netty.support;

import io.netty.channel.socket.ChannelOutputShutdownException;
import io.netty.handler.codec.CodecException;
import io.netty.util.concurrent.Promise;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Carries results and failures between the engine's types and Netty's. */
public final class Futures {
  private Futures() {}

  public static <T> void relay(CompletableFuture<T> from, Promise<T> to) {
    to.addListener(done -> from.cancel(false));
    from.whenComplete(
        (value, failure) -> {
          if (failure == null) {
            to.trySuccess(value);
          } else {
            to.tryFailure(failure);
          }
        });
  }

  /** Succeeds if {@code failure} is null. */
  public static void complete(Promise<Void> promise, @Nullable Throwable failure) {
    if (failure == null) {
      promise.trySuccess(null);
    } else {
      promise.tryFailure(failure);
    }
  }

  /** Takes off Netty's wrappers, whose messages do not say what went wrong. */
  public static IOException asIoException(Throwable failure) {
    boolean wrapper =
        failure instanceof CodecException || failure instanceof ChannelOutputShutdownException;
    Throwable cause = wrapper && failure.getCause() != null ? failure.getCause() : failure;
    return cause instanceof IOException io ? io : new IOException(cause);
  }
}
