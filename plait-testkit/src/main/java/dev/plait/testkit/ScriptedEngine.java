package dev.plait.testkit;

import dev.plait.engine.Engine;
import dev.plait.engine.EngineListener;
import java.nio.channels.ByteChannel;
import java.util.function.Function;

/**
 * One engine that faces a {@link ScriptedPeer} across a simulated link: send frames, run, and
 * receive the answers. The engine has the link's server end, whatever its role. Not thread-safe.
 *
 * @param <F> the frames that the peer receives
 */
public final class ScriptedEngine<F extends RawFrame> extends Simulation {
  private final EngineDriver driver;
  private final ScriptedPeer<F> peer;

  private ScriptedEngine(Link link, Engine engine, Function<ByteChannel, ScriptedPeer<F>> peer) {
    super(link);
    this.driver = drive(engine, link().server());
    this.peer = peer.apply(link().client());
  }

  /** Puts a new {@code engine}, made at time 0, opposite a yamux peer. */
  public static ScriptedEngine<YamuxFrame> yamux(Link link, Engine engine) {
    return new ScriptedEngine<>(link, engine, ScriptedPeer::yamux);
  }

  /** Puts a new {@code engine}, made at time 0, opposite an smux peer. */
  public static ScriptedEngine<SmuxFrame> smux(Link link, Engine engine) {
    return new ScriptedEngine<>(link, engine, ScriptedPeer::smux);
  }

  /** Returns the engine. Use its streams freely, and leave the driving to the simulation. */
  public Engine engine() {
    return driver.engine;
  }

  /** Returns the peer, whose calls never block. */
  public ScriptedPeer<F> peer() {
    return peer;
  }

  /** Sends the engine's events to {@code listener}. Until then they are dropped. */
  public void onEngine(EngineListener listener) {
    driver.listen(listener);
  }
}
