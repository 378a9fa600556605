package dev.plait.driver;

import dev.plait.driver.waiting.Call;
import dev.plait.engine.Engine;
import dev.plait.engine.EngineStream;
import java.io.IOException;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Waits for a stream of the peer's. Those that arrived before the session ended come first. */
final class Accept<S> implements Call<S> {
  private final Engine engine;
  private final Function<EngineStream, S> adopt;
  private @Nullable EngineStream stream;

  Accept(Engine engine, Function<EngineStream, S> adopt) {
    this.engine = engine;
    this.adopt = adopt;
  }

  @Override
  public String name() {
    return "accept";
  }

  @Override
  public boolean attempt() throws IOException {
    stream = engine.accept();
    if (stream == null && engine.closeCause().isPresent()) {
      throw engine.closeCause().get().copy();
    }
    return stream != null;
  }

  @Override
  public S result() {
    return adopt.apply(Objects.requireNonNull(stream));
  }
}
