package dev.plait.netty;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.plait.engine.EngineStream;
import dev.plait.engine.StreamStats;
import dev.plait.error.PlaitException;
import dev.plait.error.SessionClosedException;
import dev.plait.error.StreamClosedException;
import dev.plait.error.StreamResetException;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.ChannelPromise;
import io.netty.channel.ConnectTimeoutException;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.Promise;
import java.io.IOException;
import java.nio.channels.AlreadyConnectedException;
import org.jspecify.annotations.Nullable;

/**
 * Takes a child from registration to its end, on the event loop. The stream may outlive the
 * channel: after a close it is kept until the flushed writes have gone.
 */
final class Lifecycle {
  /** In order; a child may skip states but never goes back. */
  private enum State {
    NEW,
    /** Its handlers are being added, or it is not yet connected. */
    REGISTERED,
    /** Its handlers have been told that it is active. */
    ACTIVE,
    /** They have yet to be told that it is not. */
    CLOSED_WHILE_ACTIVE,
    CLOSED_WHILE_REGISTERED,
    GONE
  }

  final StreamChannel channel;
  final Driver driver;
  final StreamReader reader = new StreamReader(this);
  final Writability writability = new Writability(this);
  final StreamWriter writer;

  /** Its place among the session's children, or -1 if it holds no stream. */
  int slot = -1;

  private @Nullable EngineStream stream;
  private volatile State state = State.NEW;
  private volatile long streamId;
  private volatile int weight = 1;
  private @Nullable Promise<StreamChannel> connecting;
  private boolean failureReported;

  private boolean upload;
  private boolean due;

  Lifecycle(StreamChannel channel, Driver driver) {
    this.channel = channel;
    this.driver = driver;
    writer = new StreamWriter(this);
  }

  boolean isOpen() {
    return state.compareTo(State.ACTIVE) <= 0;
  }

  boolean isActive() {
    return isOpen() && streamId != 0;
  }

  boolean isRegistered() {
    return state != State.NEW && state != State.GONE;
  }

  /** Whether the handlers know that it is active, and so may be given bytes. */
  boolean isStarted() {
    return state == State.ACTIVE;
  }

  long streamId() {
    return streamId;
  }

  /** Null until it is connected. */
  @Nullable EngineStream stream() {
    return stream;
  }

  @Nullable PlaitException failure() {
    return stream == null ? null : stream.failure().orElse(null);
  }

  StreamStats stats() {
    if (stream == null) {
      throw new IllegalStateException("the stream was never opened");
    }
    return stream.stats();
  }

  int weight() {
    return weight;
  }

  void setWeight(int weight) {
    this.weight = weight;
    onLoop(this::applyWeight);
  }

  private void applyWeight() {
    if (stream != null) {
      stream.setWeight(weight);
    }
  }

  void onLoop(Runnable action) {
    if (driver.loop.inEventLoop()) {
      action.run();
    } else if (!driver.loop.isShutdown()) {
      driver.loop.execute(action);
    }
  }

  /** Runs an action that completes {@code promise}, or fails that if the event loop is gone. */
  ChannelPromise onLoop(ChannelPromise promise, Runnable action) {
    if (driver.loop.isShutdown()) {
      promise.tryFailure(closed());
    } else {
      onLoop(action);
    }
    return promise;
  }

  void adopt(EngineStream adopted) {
    stream = adopted;
    streamId = adopted.id();
    adopted.attach(this);
    adopted.readInto(reader);
    applyWeight();
    if (upload) {
      adopted.beginUpload();
    }
    driver.children.add(this);
  }

  void start(ChannelHandler handler) {
    try {
      channel.pipeline().addLast(handler);
    } catch (RuntimeException e) {
      handlerThrew(e);
      return;
    }
    register(channel.unsafe().voidPromise());
  }

  void register(ChannelPromise promise) {
    if (state != State.NEW) {
      promise.tryFailure(
          isOpen() ? new IllegalStateException(channel + " is already registered") : closed());
      return;
    }
    state = State.REGISTERED;
    // This event is also what runs a ChannelInitializer.
    channel.pipeline().fireChannelRegistered();
    promise.trySuccess();
    if (stream != null) {
      activate();
    }
  }

  void connect(Promise<StreamChannel> promise) {
    if (!isOpen() || stream != null) {
      promise.tryFailure(isOpen() ? new AlreadyConnectedException() : closed());
      return;
    }
    connecting = promise;
    try {
      adopt(driver.engine.open());
    } catch (IOException e) {
      abandonOpen(e);
      return;
    }
    driver.wake();
    if (streamId != 0) {
      opened();
    } else {
      awaitOpen(promise);
    }
  }

  private void awaitOpen(Promise<StreamChannel> promise) {
    int millis = channel.config().getConnectTimeoutMillis();
    if (millis > 0) {
      Future<?> timeout = driver.loop.schedule(() -> openTimedOut(millis), millis, MILLISECONDS);
      promise.addListener(done -> timeout.cancel(false));
    }
    promise.addListener(
        done -> {
          if (done.isCancelled()) {
            reset(0);
          }
        });
  }

  private void openTimedOut(int millis) {
    abandonOpen(
        new ConnectTimeoutException(
            "open timed out after " + millis + " ms: the peer is not accepting streams"));
  }

  private void abandonOpen(IOException cause) {
    Promise<StreamChannel> promise = connecting;
    connecting = null;
    if (promise != null) {
      reset(0, cause);
      driver.status.publish();
      promise.tryFailure(cause);
    }
  }

  void opened() {
    Promise<StreamChannel> promise = connecting;
    connecting = null;
    if (promise != null && stream != null) {
      streamId = stream.id();
      writer.offer();
      driver.status.publish();
      if (promise.trySuccess(channel)) {
        activate();
      } else {
        reset(0);
      }
    }
  }

  private void activate() {
    if (state != State.REGISTERED) {
      return;
    }
    state = State.ACTIVE;
    channel.pipeline().fireChannelActive();
    if (failure() != null) {
      serveLater();
    }
  }

  /** The engine's own events may have come before the handlers were there to hear them. */
  private void reportEarlyFailure() {
    PlaitException failure = failure();
    if (failure != null && isStarted() && !failureReported) {
      failed(failure);
      reader.onReadable();
    }
  }

  void failed(PlaitException cause) {
    if (connecting != null) {
      abandonOpen(cause);
      return;
    }
    // A session that closes in good order still sends what was flushed.
    if (!(cause instanceof SessionClosedException) || driver.engine.isOutputFinished()) {
      writer.fail(cause);
    }
    releaseIfDone();
    if (isStarted() && !failureReported) {
      failureReported = true;
      channel.pipeline().fireUserEventTriggered(new StreamFailedEvent(cause));
    }
  }

  void outputFinished(SessionClosedException cause) {
    writer.fail(cause);
    releaseIfDone();
  }

  /** Handles an exception that reached the end of the pipeline. */
  void handlerThrew(Throwable cause) {
    if (!cause.equals(failure())) {
      System.getLogger(StreamChannel.class.getName())
          .log(System.Logger.Level.WARNING, "resetting " + channel + ": a handler threw", cause);
      onLoop(() -> reset(0));
    }
  }

  void shutdownOutput(ChannelPromise promise) {
    if (!isActive()) {
      promise.tryFailure(closed());
      return;
    }

    writer.shutdown(promise);
    closeIfShutDown();
  }

  void beginUpload() {
    upload = true;
    if (stream != null) {
      stream.beginUpload();
    }
  }

  private boolean isUnfinished() {
    return upload && !writer.isShutdown();
  }

  void resetUnlessFinished() {
    if (isUnfinished()) {
      reset(0);
    }
  }

  void awaitDelivery(Promise<Void> delivered) {
    if (stream == null) {
      delivered.tryFailure(closed());
      return;
    }
    Futures.relay(stream.whenDelivered(), delivered);
  }

  void shutdownInput(ChannelPromise promise) {
    if (!isActive()) {
      promise.tryFailure(closed());
      return;
    }
    reader.shutdown();
    promise.trySuccess();
    closeIfShutDown();
  }

  void closeIfShutDown() {
    if (reader.isShutdown() && writer.isShutdown()) {
      close();
    }
  }

  void close() {
    if (!isOpen()) {
      return;
    }
    if (streamId == 0 || isUnfinished() || (state != State.ACTIVE && isHandlingException())) {
      reset(0);
      return;
    }
    markClosed();
    writer.shutdown(channel.unsafe().voidPromise());
    releaseIfDone();
    if (slot >= 0 && !writer.isEmpty()) {
      driver.children.watchClosedWriters();
    }
    announceClosed();
  }

  /**
   * ChannelInitializer answers an exception with a plain close, which must not pass for a clean
   * end. Netty tells the channel nothing, so only the stack shows it.
   */
  private static boolean isHandlingException() {
    return StackWalker.getInstance()
        .walk(frames -> frames.anyMatch(frame -> frame.getMethodName().equals("exceptionCaught")));
  }

  void reset(long code) {
    reset(code, null);
  }

  private void reset(long code, @Nullable IOException reason) {
    boolean wasOpen = isOpen();
    if (wasOpen) {
      markClosed();
    }
    if (stream != null && slot >= 0) {
      stream.reset(code);
      release();
    }
    IOException cause = reason != null ? reason : failure();
    if (!writer.isEmpty()) {
      writer.fail(cause != null ? cause : closed());
    }
    if (connecting != null) {
      abandonOpen(closed());
    }
    if (wasOpen) {
      announceClosed();
    }
  }

  void resetIfStalled() {
    if (isOpen() || writer.isEmpty()) {
      return;
    }
    if (writer.progressedSinceLastAsked()) {
      driver.children.watchClosedWriters();
    } else {
      reset(
          0,
          new StreamResetException(
              stream
                  + " was reset by this end: it is closed, and the peer takes no more of its bytes (writeTimeout)",
              0));
    }
  }

  private void markClosed() {
    state =
        switch (state) {
          case ACTIVE -> State.CLOSED_WHILE_ACTIVE;
          case REGISTERED -> State.CLOSED_WHILE_REGISTERED;
          default -> State.GONE;
        };
    reader.shutdown();
  }

  private void announceClosed() {
    serveLater();
    driver.status.publish();
    channel.closed.trySuccess();
  }

  /** Lets go of the stream once the channel is closed and nothing is left to send. */
  void releaseIfDone() {
    if (stream == null || slot < 0 || isOpen() || !writer.isEmpty()) {
      return;
    }
    stream.close();
    release();
  }

  private void release() {
    driver.children.remove(this);
    slot = -1;
    driver.wake();
  }

  void serveLater() {
    if (!due) {
      due = true;
      driver.children.serveLater(this);
    }
  }

  void serve() {
    due = false;

    State current = state;
    if (isOpen()) {
      reportEarlyFailure();
      writability.update();
      reader.deliver();
    } else if (current != State.GONE) {
      state = State.GONE;
      ChannelPipeline pipeline = channel.pipeline();
      if (current == State.CLOSED_WHILE_ACTIVE) {
        pipeline.fireChannelInactive();
      }
      pipeline.fireChannelUnregistered();
    }
  }

  IOException closed() {
    return new StreamClosedException(
        (streamId == 0 ? "the stream" : "stream " + streamId)
            + (isOpen() ? " is not yet open" : " is closed"));
  }
}
