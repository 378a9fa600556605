package dev.plait.net;

import static dev.plait.net.Call.done;

import dev.plait.net.Call.Query;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;

/**
 * Turns a seed into calls on a {@link Scene}. It follows what is in flight so as to draw only calls
 * whose outcome no timing can change: a read waits patiently for what must come, and briefly for
 * what cannot. It predicts no outcome, and keeps clear of the cases in {@link DifferencesTest}.
 */
final class Script {
  static final int PATIENCE_MILLIS = 20_000;

  /** What the script knows of one end. */
  private static final class Side {
    final int index;
    int unread;
    boolean inputShut;
    boolean outputShut;
    boolean closed;

    /** It has read the peer's reset. */
    boolean reset;

    Side(int index) {
      this.index = index;
    }

    boolean reads() {
      return !closed && !inputShut;
    }
  }

  private final Random random;
  private final LocalCalls local;
  private final boolean resets;
  private final List<Call> calls = new ArrayList<>();
  private final Side[] sides = {new Side(0), new Side(1)};

  private Script(long seed, boolean resets) {
    // Neighbouring seeds would start Random with nearly the same draws.
    random = new Random(seed * 0x9E3779B97F4A7C15L);
    local = new LocalCalls(random);
    this.resets = resets;
  }

  /** Returns the calls for a seed, with abortive closes only if the protocol has {@code resets}. */
  static List<Call> of(long seed, boolean resets) {
    Script script = new Script(seed, resets);
    script.write();
    return script.calls;
  }

  private void write() {
    beforeConnecting();
    onListener("bind", done(s -> s.listener.bind(new InetSocketAddress(Network.LOOPBACK, 0))));
    beforeConnecting();
    if (random.nextInt(10) == 0) {
      on(sides[0], "close", done(end -> end.socket.close()));
      onListener("close", done(s -> s.listener.close()));
      beforeConnecting();
      onListener("connect and accept", done(Scene::connectAndAccept));
      return;
    }
    onListener("connect and accept", done(Scene::connectAndAccept));
    for (int i = 0; i < 80; i++) {
      whileConnected(sides[random.nextInt(2)]);
    }
    close(sides[0]);
    close(sides[1]);
  }

  private void beforeConnecting() {
    for (int i = 0; i < 12; i++) {
      switch (random.nextInt(24)) {
        case 0 -> acceptNothing();
        case 1 -> on(sides[0], "shutdownInput", done(end -> end.socket.shutdownInput()));
        case 2 -> on(sides[0], "shutdownOutput", done(end -> end.socket.shutdownOutput()));
        default -> calls.add(random.nextBoolean() ? local.onSocket(0) : local.onListener());
      }
    }
  }

  private void whileConnected(Side side) {
    switch (random.nextInt(40)) {
      case 0 -> close(side);
      case 1 -> shutdownInput(side);
      case 2 -> shutdownOutput(side);
      case 3 -> reset(side);
      case 4 -> onListener("close", done(s -> s.listener.close()));
      case 5 -> acceptNothing();
      case 6, 7 -> calls.add(local.onListener());
      case 8, 9 -> available(side);
      case 10, 11, 12 -> moveNothing(side);
      case 13, 14, 15, 16, 17, 18 -> send(side);
      case 19, 20, 21, 22, 23 -> receive(side);
      default -> calls.add(local.onSocket(side.index));
    }
  }

  private void acceptNothing() {
    onListener("setSoTimeout 1", done(s -> s.listener.setSoTimeout(1)));
    onListener("accept", s -> s.listener.accept());
  }

  private void moveNothing(Side side) {
    byte[] bytes = new byte[2];
    switch (random.nextInt(7)) {
      case 0 -> on(side, "read nothing", end -> end.in.read(bytes, 2, 0));
      case 1 -> on(side, "read out of bounds", end -> end.in.read(bytes, 1, 2));
      case 2 -> on(side, "read into null", end -> end.in.read(null, 0, 0));
      case 3 -> on(side, "write nothing", done(end -> end.out.write(bytes, 2, 0)));
      case 4 -> on(side, "write out of bounds", done(end -> end.out.write(bytes, -1, 0)));
      case 5 ->
          on(side, "connect again", done(e -> e.socket.connect(e.socket.getRemoteSocketAddress())));
      default -> on(side, "flush", done(end -> end.out.flush()));
    }
  }

  private void send(Side side) {
    Side peer = sides[1 - side.index];
    boolean fails = side.closed || side.outputShut || side.reset;
    if (!fails && !peer.reads()) {
      // When TCP fails such a write depends on when the peer's reset arrives.
      return;
    }
    byte[] bytes = new byte[random.nextBoolean() ? 1 : 1 + random.nextInt(300)];
    random.nextBytes(bytes);
    peer.unread += fails ? 0 : bytes.length;
    if (bytes.length == 1) {
      on(side, "write a byte", done(end -> end.out.write(bytes[0])));
    } else {
      on(side, "write " + bytes.length, done(end -> end.out.write(bytes)));
    }
  }

  private void receive(Side side) {
    Side peer = sides[1 - side.index];
    if (side.reads() && side.unread > 0) {
      take(side, 1 + random.nextInt(side.unread));
    } else {
      boolean returns = !side.reads() || peer.closed || peer.outputShut;
      on(side, "read a byte", end -> end.within(returns ? PATIENCE_MILLIS : 1, end.in::read));
    }
  }

  private void take(Side side, int count) {
    side.unread -= count;
    if (random.nextInt(4) == 0) {
      on(side, "skip " + count, end -> end.within(PATIENCE_MILLIS, () -> end.in.skip(count)));
    } else {
      on(side, "read " + count, end -> end.within(PATIENCE_MILLIS, () -> end.in.readNBytes(count)));
    }
  }

  /** Also waits until what was sent to this end has arrived. */
  private void available(Side side) {
    int sent = side.reads() ? side.unread : 0;
    on(
        side,
        "available",
        end -> {
          long start = System.nanoTime();
          while (end.in.available() < sent
              && TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start) < PATIENCE_MILLIS) {
            Thread.sleep(1);
          }
          return end.in.available();
        });
  }

  private void shutdownInput(Side side) {
    // Linux answers bytes that come after both shutdowns with a reset.
    available(side);
    on(side, "shutdownInput", done(end -> end.socket.shutdownInput()));
    side.inputShut = true;
  }

  private void shutdownOutput(Side side) {
    on(side, "shutdownOutput", done(end -> end.socket.shutdownOutput()));
    side.outputShut = true;
  }

  private void close(Side side) {
    Side peer = sides[1 - side.index];
    if (!side.closed && side.unread > 0) {
      // TCP follows this close with a reset, which must not overtake the bytes or the end.
      shutdownOutput(side);
      drain(peer);
    }
    boolean lingers = random.nextInt(4) == 0;
    on(side, "setSoLinger " + lingers, done(end -> end.socket.setSoLinger(lingers, 10)));
    switch (random.nextInt(3)) {
      case 0 -> on(side, "close", done(end -> end.socket.close()));
      case 1 -> on(side, "close input", done(end -> end.in.close()));
      default -> on(side, "close output", done(end -> end.out.close()));
    }
    side.closed = true;
  }

  private void reset(Side side) {
    Side peer = sides[1 - side.index];
    if (!resets || side.closed) {
      return;
    }
    drain(peer);
    on(side, "setSoLinger 0", done(end -> end.socket.setSoLinger(true, 0)));
    on(side, "close", done(end -> end.socket.close()));
    side.closed = true;
    if (peer.reads() && !side.outputShut) {
      receive(peer);
      peer.reset = true;
    }
  }

  private void drain(Side side) {
    Side peer = sides[1 - side.index];
    if (side.reads() && side.unread > 0) {
      take(side, side.unread);
    }
    if (peer.outputShut) {
      receive(side);
    }
  }

  private void on(Side side, String name, Query<Scene.End> query) {
    calls.add(new Call(side.index + "." + name, scene -> query.ask(scene.ends[side.index])));
  }

  private void onListener(String name, Query<Scene> query) {
    calls.add(new Call("listener." + name, query));
  }
}
