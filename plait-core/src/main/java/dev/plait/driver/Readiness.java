package dev.plait.driver;

import dev.plait.driver.waiting.Call;
import dev.plait.engine.EngineStream;

/** Waits until a read would not. */
record Readiness(EngineStream stream) implements Call<Boolean> {
  @Override
  public String name() {
    return "the wait for input";
  }

  @Override
  public boolean attempt() {
    return stream.isReadable();
  }

  @Override
  public Boolean result() {
    return true;
  }

  @Override
  public boolean isTimed() {
    return false;
  }
}
