package dev.plait.driver;

import dev.plait.driver.waiting.AsyncCalls;
import dev.plait.driver.waiting.Call;
import dev.plait.driver.waiting.Gate;
import dev.plait.driver.waiting.Monitor;
import dev.plait.engine.EngineStream;
import dev.plait.error.StreamClosedException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousByteChannel;
import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.CompletionHandler;
import java.util.Objects;
import java.util.concurrent.Future;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** A stream as the JDK's asynchronous channel, which has its own exceptions for being closed. */
final class AsynchronousStream implements AsynchronousByteChannel {
  private final Monitor monitor;
  private final EngineStream stream;
  private final Gate readers;
  private final Gate writers;
  private final BooleanSupplier isOpen;
  private final Runnable close;

  AsynchronousStream(
      Monitor monitor,
      EngineStream stream,
      Gate readers,
      Gate writers,
      BooleanSupplier isOpen,
      Runnable close) {
    this.monitor = monitor;
    this.stream = stream;
    this.readers = readers;
    this.writers = writers;
    this.isOpen = isOpen;
    this.close = close;
  }

  @Override
  public Future<Integer> read(ByteBuffer destination) {
    return AsyncCalls.future(monitor, readers, reading(destination));
  }

  @Override
  public <A extends @Nullable Object> void read(
      ByteBuffer destination, A attachment, CompletionHandler<Integer, ? super A> handler) {
    start(readers, reading(destination), attachment, handler);
  }

  @Override
  public Future<Integer> write(ByteBuffer source) {
    return AsyncCalls.future(monitor, writers, writing(source));
  }

  @Override
  public <A extends @Nullable Object> void write(
      ByteBuffer source, A attachment, CompletionHandler<Integer, ? super A> handler) {
    start(writers, writing(source), attachment, handler);
  }

  private Call<Integer> reading(ByteBuffer destination) {
    return new ChannelCall(new Read(stream, destination), isOpen());
  }

  private Call<Integer> writing(ByteBuffer source) {
    return new ChannelCall(new Write(stream, source, false), isOpen());
  }

  private <A extends @Nullable Object> void start(
      Gate gate, Call<Integer> call, A attachment, CompletionHandler<Integer, ? super A> handler) {
    Objects.requireNonNull(handler, "handler");
    AsyncCalls.handle(
        monitor,
        gate,
        call,
        (count, failure) -> {
          if (failure == null) {
            handler.completed(count, attachment);
          } else {
            handler.failed(failure, attachment);
          }
        });
  }

  @Override
  public boolean isOpen() {
    return isOpen.getAsBoolean();
  }

  @Override
  public void close() {
    close.run();
  }

  private final class ChannelCall implements Call<Integer> {
    private final BufferCall call;
    private final boolean beganOpen;

    ChannelCall(BufferCall call, boolean beganOpen) {
      this.call = call;
      this.beganOpen = beganOpen;
    }

    @Override
    public boolean attempt() throws IOException {
      if (!isOpen()) {
        throw beganOpen ? new AsynchronousCloseException() : new ClosedChannelException();
      }
      try {
        return call.attempt();
      } catch (StreamClosedException e) {
        throw (IOException) new ClosedChannelException().initCause(e);
      }
    }

    @Override
    public String name() {
      return call.name();
    }

    @Override
    public Integer result() {
      return call.result();
    }

    @Override
    public boolean standsInLine() {
      return call.standsInLine();
    }

    @Override
    public void withdraw() {
      call.withdraw();
    }

    @Override
    public int bytesTransferred() {
      return call.bytesTransferred();
    }

    @Override
    public boolean hasBytesToSend() {
      return call.hasBytesToSend();
    }
  }
}
