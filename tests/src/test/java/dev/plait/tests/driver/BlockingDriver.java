package dev.plait.tests.driver;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.Upload;
import dev.plait.config.Config;
import dev.plait.engine.SessionStats;
import dev.plait.error.SessionClosedException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/** {@link Session} and {@link Stream}. */
public final class BlockingDriver implements Driver {
  BlockingDriver() {}

  /** Wraps a session over any transport. */
  public static TestSession wrap(Session session) {
    return new BlockingSession(session);
  }

  @Override
  public TestSession start(SocketChannel channel, Config config, Role role) throws IOException {
    return wrap(
        role == Role.CLIENT ? Session.client(channel, config) : Session.server(channel, config));
  }

  @Override
  public String toString() {
    return "blocking";
  }

  private record BlockingSession(Session session) implements TestSession {
    @Override
    public TestStream open() throws IOException {
      return new BlockingStream(session.open());
    }

    @Override
    public TestStream accept() throws IOException {
      return new BlockingStream(session.accept());
    }

    @Override
    public Duration ping() throws IOException {
      return session.ping();
    }

    @Override
    public void flush() throws IOException {
      session.flush();
    }

    @Override
    public void goAway() {
      session.goAway();
    }

    @Override
    public void drain() {
      var unused = session.drain();
    }

    @Override
    public void close() throws IOException {
      session.close();
    }

    @Override
    public void abort() {
      session.abort();
    }

    @Override
    public CompletableFuture<SessionClosedException> whenClosed() {
      return session.whenClosed();
    }

    @Override
    public int streamCount() {
      return session.streamCount();
    }

    @Override
    public SessionStats stats() {
      return session.stats();
    }
  }

  private record BlockingStream(Stream stream) implements TestStream {
    @Override
    public long id() {
      return stream.id();
    }

    @Override
    public int read(byte[] bytes, int offset, int length) throws IOException {
      return stream.read(ByteBuffer.wrap(bytes, offset, length));
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
      stream.write(ByteBuffer.wrap(bytes, offset, length));
    }

    @Override
    public void flush() throws IOException {
      stream.flush();
    }

    @Override
    public void awaitDelivery() throws IOException {
      stream.awaitDelivery();
    }

    @Override
    public TestUpload upload() {
      Upload upload = stream.upload();
      return new TestUpload(upload::write, upload::finish, upload::close);
    }

    @Override
    public void shutdownOutput() {
      stream.shutdownOutput();
    }

    @Override
    public void shutdownInput() {
      stream.shutdownInput();
    }

    @Override
    public void reset(long code) {
      stream.reset(code);
    }

    @Override
    public void close() {
      stream.close();
    }
  }
}
