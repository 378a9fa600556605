package dev.plait.examples;

import static java.nio.channels.SelectionKey.OP_READ;
import static java.nio.channels.SelectionKey.OP_WRITE;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.config.Config;
import dev.plait.engine.Engine;
import dev.plait.engine.EngineListener;
import dev.plait.engine.EngineStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.util.Objects;
import java.util.concurrent.FutureTask;

/** An echo server on the bare engine: one thread and one selector serve every stream. */
public final class EmbeddedEngine implements EngineListener {
  private final Engine engine;

  private EmbeddedEngine(Engine engine) {
    this.engine = engine;
  }

  public static void main(String[] args) throws Exception {
    Loopback tcp = Loopback.connect();
    FutureTask<String> client = new FutureTask<>(() -> greet(tcp.dialled()));
    new Thread(client).start();
    serve(tcp.accepted(), Config.defaults());
    System.out.println(client.get());
  }

  static void serve(SocketChannel channel, Config config) throws IOException {
    Engine engine = Engine.server(config, System.nanoTime());
    EngineListener echo = new EmbeddedEngine(engine);
    EngineLoop loop =
        new EngineLoop(engine, echo, channel::read, channel::write, channel::shutdownOutput);
    try (channel;
        Selector selector = Selector.open()) {
      SelectionKey key = channel.configureBlocking(false).register(selector, 0);
      while (!loop.isDone()) {
        key.interestOps((loop.awaitsRead() ? OP_READ : 0) | (loop.awaitsWrite() ? OP_WRITE : 0));
        long nanos = loop.nanosUntilTurn(System.nanoTime());
        if (nanos > 0) {
          selector.select(ready -> {}, nanos / 1_000_000 + 1);
        }
        loop.turn(System.nanoTime());
      }
    }
  }

  @Override
  public void onAcceptable() {
    for (EngineStream stream; (stream = engine.accept()) != null; ) {
      stream.attach(ByteBuffer.allocate(8192).flip());
      echo(stream);
    }
  }

  @Override
  public void onReadable(EngineStream stream) {
    echo(stream);
  }

  @Override
  public void onWritable(EngineStream stream) {
    echo(stream);
  }

  private static void echo(EngineStream stream) {
    ByteBuffer unsent = (ByteBuffer) Objects.requireNonNull(stream.attachment());
    try {
      int count;
      do {
        stream.write(unsent);
        if (unsent.hasRemaining()) {
          return; // Reading no more until onWritable is what slows the peer down.
        }
        count = stream.read(unsent.clear());
        unsent.flip();
      } while (count > 0);
      if (count < 0) {
        stream.close();
      }
    } catch (IOException e) {
      stream.reset();
    }
  }

  private static String greet(SocketChannel channel) throws IOException {
    try (Session session = Session.client(channel);
        Stream stream = session.open()) {
      stream.outputStream().write("hello, engine".getBytes(UTF_8));
      stream.shutdownOutput();
      return new String(stream.inputStream().readAllBytes(), UTF_8);
    }
  }
}
