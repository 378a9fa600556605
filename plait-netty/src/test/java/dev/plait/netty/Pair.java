package dev.plait.netty;

import static dev.plait.netty.Handlers.initializer;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.plait.config.Config;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandler;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.util.concurrent.Future;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Two sessions joined in memory, on a clock that moves only when it is told to. */
final class Pair implements AutoCloseable {
  final SessionHandler client;
  final SessionHandler server;
  final EmbeddedChannel clientParent = new EmbeddedChannel();
  final EmbeddedChannel serverParent = new EmbeddedChannel();
  final List<Recorder> accepted = new ArrayList<>();

  /** Runs on each stream that the server accepts, before it gets its recorder. */
  Consumer<StreamChannel> onAccept = stream -> {};

  Pair(Config.Builder settings) {
    Config config = settings.build();
    client = SessionHandler.client(config);
    server = SessionHandler.server(config, initializer(stream -> accept((StreamChannel) stream)));
    clientParent.freezeTime();
    serverParent.freezeTime();
    clientParent.pipeline().addLast(client);
    serverParent.pipeline().addLast(server);
  }

  private void accept(StreamChannel stream) {
    onAccept.accept(stream);
    Recorder recorder = new Recorder();
    accepted.add(recorder);
    stream.pipeline().addLast(recorder);
  }

  Recorder open() {
    Recorder recorder = new Recorder();
    open(recorder);
    return recorder;
  }

  StreamChannel open(ChannelHandler handler) {
    Future<StreamChannel> opened = client.open(handler);
    return opened.syncUninterruptibly().getNow();
  }

  /** Moves bytes both ways until nothing is left to do. */
  void settle() {
    for (int quiet = 0; quiet < 3; quiet++) {
      boolean sent = move(clientParent, serverParent);
      if (move(serverParent, clientParent) || sent) {
        quiet = 0;
      }
    }
  }

  void pass(Duration time) {
    settle();
    for (int step = 0; step < 100; step++) {
      clientParent.advanceTimeBy(time.toNanos() / 100, NANOSECONDS);
      serverParent.advanceTimeBy(time.toNanos() / 100, NANOSECONDS);
      settle();
    }
  }

  private static boolean move(EmbeddedChannel from, EmbeddedChannel to) {
    from.runPendingTasks();
    boolean moved = false;
    while (!from.outboundMessages().isEmpty() && to.isOpen() && to.config().isAutoRead()) {
      to.writeInbound(from.<ByteBuf>readOutbound());
      moved = true;
    }
    if (!from.isOpen() && to.isOpen() && from.outboundMessages().isEmpty()) {
      hangUp(to);
      return true;
    }
    return moved;
  }

  /** Closes a parent beneath its pipeline, as a transport does when the peer is gone. */
  static void hangUp(EmbeddedChannel parent) {
    parent.unsafe().close(parent.newPromise());
    parent.runPendingTasks();
  }

  @Override
  public void close() {
    client.abort();
    server.abort();
    settle();
    clientParent.finishAndReleaseAll();
    serverParent.finishAndReleaseAll();
  }
}
