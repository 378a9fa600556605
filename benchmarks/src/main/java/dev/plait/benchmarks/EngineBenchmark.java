package dev.plait.benchmarks;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.engine.Engine;
import dev.plait.engine.EngineListener;
import dev.plait.engine.EngineStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/**
 * One message from engine to engine, with the credit and pings that it causes. Run with {@code
 * -prof gc}.
 */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Fork(1)
@Warmup(iterations = 2, time = 1)
@Measurement(iterations = 3, time = 1)
@SuppressWarnings("NullAway.Init") // JMH fills the fields.
public class EngineBenchmark {
  private static final EngineListener IGNORE = new EngineListener() {};

  @Param public Protocol protocol;

  @Param({"64", "65536"})
  public int size;

  private final ByteBuffer wire = ByteBuffer.allocateDirect(256 * 1024);
  private ByteBuffer message;
  private Engine client;
  private Engine server;
  private EngineStream sender;
  private EngineStream receiver;

  @Setup
  public void connect() throws IOException {
    Config config = Config.builder().protocol(protocol).build();
    message = ByteBuffer.allocate(size);
    client = Engine.client(config, System.nanoTime());
    server = Engine.server(config, System.nanoTime());
    sender = client.open();
    carry(client, server, System.nanoTime());
    receiver = Objects.requireNonNull(server.accept());
  }

  @Benchmark
  public int message() throws IOException {
    int read = 0;
    int written = 0;
    while (read < size) {
      long now = System.nanoTime();
      written += sender.write(message.clear().position(written));
      carry(client, server, now);
      read += receiver.read(message.clear());
      carry(server, client, now);
    }
    return read;
  }

  private void carry(Engine from, Engine to, long now) {
    from.tick(now);
    if (from.hasOutput()) {
      from.written(from.transmit(wire.clear(), now), now);
      to.receive(wire.flip(), now);
      to.dispatch(IGNORE);
    }
  }
}
