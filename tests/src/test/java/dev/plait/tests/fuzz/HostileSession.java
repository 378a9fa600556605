package dev.plait.tests.fuzz;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.engine.Engine;
import dev.plait.engine.EngineListener;
import dev.plait.engine.EngineStream;
import dev.plait.engine.FrameDecoder;
import dev.plait.engine.SessionStats;
import dev.plait.error.GoAwayException;
import dev.plait.error.ProtocolViolationException;
import dev.plait.error.SessionClosedException;
import dev.plait.error.StreamClosedException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/**
 * An engine whose input is whatever a script says, between ordinary calls by its own program. The
 * input may end the session with a protocol error or a go-away, and do no other harm.
 */
final class HostileSession {
  private static final int KIB = 1024;
  private static final int MAX_BUSY_TURNS = 1000;
  private static final byte[] FILLER = new byte[512 * KIB];
  private static final ByteBuffer SCRATCH = ByteBuffer.allocate(128 * KIB);
  private static final EngineListener DEAF =
      new EngineListener() {
        @Override
        public void onLog(System.Logger logger, System.Logger.Level level, String message) {}
      };

  private final Script script;
  private final Config config;
  private final Engine engine;
  private final FrameDecoder ownFrames;
  private final List<EngineStream> streams = new ArrayList<>();
  private ByteBuffer input = ByteBuffer.allocate(0);
  private long now;
  private boolean closedByProgram;

  HostileSession(Protocol protocol, byte[] bytes) {
    script = new Script(bytes);
    int options = script.nextByte();
    config =
        Config.builder()
            .protocol(protocol)
            .memoryLimit((options & 1) == 0 ? 128 * KIB : 2048 * KIB)
            .initialWindow((options & 2) == 0 ? 16 * KIB : 400 * KIB)
            .maxStreams(4)
            .acceptBacklog(2)
            .maxPendingOpens(2)
            .keepAliveTimeout(Duration.ZERO)
            .writeTimeout(Duration.ZERO)
            .build();
    engine = (options & 4) == 0 ? Engine.server(config, now) : Engine.client(config, now);
    ownFrames = new FrameDecoder(protocol);
  }

  /** Returns the engine's last figures. */
  SessionStats run() {
    while (script.hasMore()) {
      step();
      if (engine.isPaused() && engine.wantsInput()) {
        engine.receive(input, now);
      }
      engine.dispatch(DEAF);
      SessionStats stats = engine.stats();
      check(stats.memoryHeld() <= config.memoryLimit(), "memory is over its limit");
      check(stats.streamCount() <= config.maxStreams(), "streams are over their limit");
      engine.closeCause().ifPresent(this::checkCause);
    }
    engine.inputEnded(null);
    for (EngineStream stream = engine.accept(); stream != null; stream = engine.accept()) {
      streams.add(stream);
    }
    streams.forEach(EngineStream::close);
    engine.dispatch(DEAF);
    SessionStats stats = engine.stats();
    check(engine.isTerminated(), "the session outlives its input");
    check(
        stats.memoryHeld() == 0 && stats.streamCount() == 0 && stats.closingStreams() == 0,
        "something is left");
    return stats;
  }

  private void step() {
    switch (script.nextByte() % 12) {
      case 0, 1 -> receive(script.nextBytes());
      case 2, 3, 4 -> receive(script.nextHeader(config.protocol()));
      case 5 -> receive(filler());
      case 6 -> transmit();
      case 7 -> passTime();
      case 8 -> useSession();
      default -> useStream();
    }
  }

  private ByteBuffer filler() {
    return ByteBuffer.wrap(FILLER, 0, (int) Math.min(script.nextNumber(), FILLER.length));
  }

  private void receive(ByteBuffer bytes) {
    if (!engine.isPaused() && engine.wantsInput()) {
      input = bytes;
      engine.receive(input, now);
      check(engine.isPaused() || !input.hasRemaining(), "input is left without a pause");
    }
  }

  private void transmit() {
    for (int turns = 0; engine.hasOutput(); turns++) {
      check(turns < MAX_BUSY_TURNS, "output never ends");
      engine.written(engine.transmit(SCRATCH.clear(), now), now);
      SCRATCH.flip();
      try {
        while (ownFrames.next(SCRATCH).isPresent()) {
          SCRATCH.position(SCRATCH.position() + (int) ownFrames.payloadLength());
        }
      } catch (ProtocolViolationException e) {
        throw new AssertionError("the engine sent a malformed frame", e);
      }
    }
  }

  private void passTime() {
    now += script.nextNumber() * 100;
    for (int turns = 0; engine.nanosUntilTick(now) == 0; turns++) {
      check(turns < MAX_BUSY_TURNS, "a timer spins");
      engine.tick(now);
    }
  }

  private void useSession() {
    int call = script.nextByte() % 8;
    closedByProgram |= call >= 6;
    switch (call) {
      case 0, 1 -> open();
      case 2, 3, 4 -> {
        EngineStream stream = engine.accept();
        if (stream != null) {
          streams.add(stream);
        }
      }
      case 5 -> {
        var unused = config.protocol() == Protocol.YAMUX ? engine.ping() : engine.flush();
      }
      case 6 -> engine.drain();
      default -> engine.close();
    }
  }

  private void open() {
    try {
      streams.add(engine.open());
    } catch (IOException e) {
      check(!engine.canOpen() || engine.streamCount() == config.maxStreams(), "an open failed");
    }
  }

  private void useStream() {
    if (streams.isEmpty()) {
      return;
    }
    int choice = script.nextByte();
    EngineStream stream = streams.get(choice / 8 % streams.size());
    try {
      switch (choice % 8) {
        case 0 -> stream.read(SCRATCH.clear());
        case 1 -> stream.write(filler());
        case 2 -> stream.readInto((in, index, length) -> choice < 128 ? length : length / 2);
        case 3 -> {
          var unused = stream.flush();
        }
        case 4 -> stream.shutdownOutput();
        case 5 -> stream.shutdownInput();
        case 6 -> stream.close();
        default -> stream.reset(choice);
      }
    } catch (IOException e) {
      check(
          e instanceof StreamClosedException || stream.failure().isPresent(),
          "a sound stream threw " + e);
    }
  }

  private void checkCause(SessionClosedException cause) {
    boolean byPeer =
        cause instanceof ProtocolViolationException || cause instanceof GoAwayException;
    if (!byPeer && !(closedByProgram && cause.getClass() == SessionClosedException.class)) {
      throw new AssertionError("input ended the session with another error", cause);
    }
  }

  private void check(boolean holds, String complaint) {
    if (!holds) {
      throw new AssertionError(complaint + ": " + engine.stats());
    }
  }
}
