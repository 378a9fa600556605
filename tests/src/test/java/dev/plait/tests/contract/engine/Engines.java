package dev.plait.tests.contract.engine;

import static dev.plait.config.Protocol.YAMUX;
import static java.time.Duration.ofHours;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.engine.Engine;
import dev.plait.engine.EngineStream;
import dev.plait.testkit.EnginePair;
import dev.plait.testkit.Link;
import dev.plait.testkit.RawFrame;
import dev.plait.testkit.ScriptedEngine;
import dev.plait.testkit.Simulation;
import dev.plait.tests.contract.rig.Frames;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;

/** Shorthands for tests that drive engines on a simulated clock. */
final class Engines {
  private Engines() {}

  static Config.Builder config(Protocol protocol) {
    return Config.builder().protocol(protocol);
  }

  static EnginePair pair(Config.Builder config) {
    return EnginePair.of(Link.UNCONSTRAINED, config.build());
  }

  /** A server engine opposite a scripted peer. */
  static ScriptedEngine<? extends RawFrame> scripted(Config.Builder builder) {
    Config config = builder.build();
    Engine engine = Engine.server(config, 0);
    return config.protocol() == YAMUX
        ? ScriptedEngine.yamux(Link.UNCONSTRAINED, engine)
        : ScriptedEngine.smux(Link.UNCONSTRAINED, engine);
  }

  /** Writes all of {@code bytes}, running the simulation only as far as that takes. */
  static void send(Simulation simulation, EngineStream stream, byte[] bytes) {
    ByteBuffer rest = ByteBuffer.wrap(bytes);
    simulation.runUntil(() -> offer(stream, rest), ofHours(1));
  }

  /** Writes what the stream takes now, and returns whether that was all. */
  static boolean offer(EngineStream stream, ByteBuffer bytes) {
    try {
      stream.write(bytes);
      return !bytes.hasRemaining();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static byte[] readAvailable(EngineStream stream) {
    ByteBuffer bytes = ByteBuffer.allocate(stream.available());
    try {
      if (bytes.hasRemaining()) {
        stream.read(bytes);
      }
      return bytes.array();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Reads until the stream ends, and throws if it fails instead. */
  static byte[] readToEnd(Simulation simulation, EngineStream stream) throws IOException {
    ByteArrayOutputStream all = new ByteArrayOutputStream();
    do {
      all.writeBytes(readAvailable(stream));
      simulation.runUntil(stream::isReadable, ofHours(1));
    } while (stream.read(ByteBuffer.allocate(0)) == 0);
    return all.toByteArray();
  }

  /** Answers the pings that a yamux engine has sent so far. */
  static void answerPings(ScriptedEngine<?> script) throws IOException {
    script.runUntilIdle();
    for (var frame : script.peer().receiveAll()) {
      if (Frames.isKeepAlive(frame)) {
        script.peer().send(Frames.answerTo(frame));
      }
    }
    script.runUntilIdle();
  }

  static void assertEmpty(Engine engine) {
    assertThat(engine.closeCause()).isEmpty();
    assertThat(engine.streamStats()).isEmpty();
    assertThat(engine.stats().memoryHeld()).isZero();
  }
}
