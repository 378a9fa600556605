package dev.plait.driver;

import dev.plait.driver.waiting.Call;
import dev.plait.driver.waiting.Watcher;
import dev.plait.engine.Engine;
import dev.plait.engine.EngineStream;
import java.io.IOException;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Opens a stream. The engine keeps the line of opens that wait for the peer. */
final class Open<S> implements Call<S> {
  private final Engine engine;
  private final Function<EngineStream, S> adopt;
  private @Nullable EngineStream stream;

  Open(Engine engine, Function<EngineStream, S> adopt) {
    this.engine = engine;
    this.adopt = adopt;
  }

  @Override
  public String name() {
    return stream == null ? "open" : "open (the peer is not accepting streams)";
  }

  @Override
  public boolean attempt() throws IOException {
    if (stream == null) {
      stream = engine.open();
    } else if (stream.failure().isPresent()) {
      throw stream.failure().get().copy();
    }
    return !stream.isWaiting();
  }

  @Override
  public S result() {
    return adopt.apply(Objects.requireNonNull(stream));
  }

  @Override
  public boolean standsInLine() {
    return false;
  }

  @Override
  public void waits(Runnable retry) {
    Watcher watcher = retry::run;
    Objects.requireNonNull(stream).attach(watcher);
  }

  @Override
  public void withdraw() {
    if (stream != null) {
      stream.close();
    }
  }
}
