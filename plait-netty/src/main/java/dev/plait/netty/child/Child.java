package dev.plait.netty.child;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.plait.engine.EngineStream;
import dev.plait.engine.StreamStats;
import dev.plait.error.PlaitException;
import dev.plait.error.SessionClosedException;
import dev.plait.netty.support.Futures;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.ChannelPromise;
import io.netty.channel.ConnectTimeoutException;
import io.netty.channel.socket.ChannelOutputShutdownEvent;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.Promise;
import java.io.IOException;
import java.nio.channels.AlreadyConnectedException;
import org.jspecify.annotations.Nullable;

/**
 * The inside of one stream's channel. It opens the stream, and passes the program's calls and the
 * engine's events to its parts. The layers below it are superclasses, so that an idle stream pays
 * for one object. Methods run on the event loop, but for those that only ask.
 */
public final class Child extends ReceivingChild {
  private enum Notice {
    NOT_DUE,
    DUE,
    GIVEN
  }

  private volatile short weight = 1;
  private volatile Notice outputEnd = Notice.NOT_DUE;

  public Child(Host host, Channel channel) {
    super(host, channel);
  }

  public void adopt(EngineStream adopted) {
    stream = adopted;
    streamId = (int) adopted.id();
    adopted.attach(this);
    adopted.readInto(reader);
    applyWeight();
    if (isUpload()) {
      adopted.beginUpload();
    }
    host.roster.add(this);
  }

  /** Adds the first handler, and registers. */
  public void start(ChannelHandler handler) {
    try {
      channel.pipeline().addLast(handler);
    } catch (RuntimeException e) {
      handlerThrew(e);
      return;
    }
    register(channel.voidPromise());
  }

  void register(ChannelPromise promise) {
    if (phase != Phase.NEW) {
      promise.tryFailure(
          isOpen() ? new IllegalStateException(channel + " is already registered") : closed());
      return;
    }
    phase = Phase.REGISTERED;
    // This event is also what runs a ChannelInitializer.
    channel.pipeline().fireChannelRegistered();
    promise.trySuccess();
    if (stream != null) {
      activate();
    }
  }

  /** Starts a new child and connects it. The promise gets the channel. */
  public void open(ChannelHandler handler, Promise<? extends Channel> promise) {
    opening = promise;
    start(handler);
    if (isOpen()) {
      openStream(promise);
    }
  }

  void connect(ChannelPromise promise) {
    if (!isOpen() || stream != null) {
      promise.tryFailure(isOpen() ? new AlreadyConnectedException() : closed());
      return;
    }
    opening = promise;
    openStream(promise);
  }

  private void openStream(Promise<?> promise) {
    try {
      adopt(host.engine.open());
    } catch (IOException e) {
      reset(0, e);
      return;
    }
    host.turns.wake();
    if (streamId != 0) {
      onOpened();
      return;
    }
    int millis = channel.config().getConnectTimeoutMillis();
    if (millis > 0) {
      Future<?> timeout = host.loop.schedule(() -> openTimedOut(millis), millis, MILLISECONDS);
      promise.addListener(done -> timeout.cancel(false));
    }
    promise.addListener(
        done -> {
          if (done.isCancelled()) {
            onLoop(() -> reset(0));
          }
        });
  }

  private void openTimedOut(int millis) {
    if (opening != null) {
      String why = "open timed out after " + millis + " ms: the peer is not accepting streams";
      reset(0, new ConnectTimeoutException(why));
    }
  }

  public void onOpened() {
    Promise<?> promise = opening;
    opening = null;
    if (promise != null && stream != null) {
      streamId = (int) stream.id();
      writer.offer();
      host.status.publish();
      if (succeed(promise)) {
        activate();
      } else {
        reset(0);
      }
    }
  }

  @SuppressWarnings("unchecked") // It came from connect or from open.
  private boolean succeed(Promise<?> promise) {
    return promise instanceof ChannelPromise connect
        ? connect.trySuccess()
        : ((Promise<Channel>) promise).trySuccess(channel);
  }

  private void activate() {
    if (phase != Phase.REGISTERED) {
      return;
    }
    phase = Phase.ACTIVE;
    channel.pipeline().fireChannelActive();
    // The engine's own events may have come before the handlers were there to hear them.
    if (failure() != null) {
      serveLater();
    }
  }

  public void onReadable() {
    reader.markReadable();
    deliver();
  }

  public void onFailed(PlaitException cause) {
    if (opening != null) {
      reset(0, cause);
      return;
    }
    // A session that closes in good order still sends what was flushed.
    if (!(cause instanceof SessionClosedException) || host.engine.isOutputFinished()) {
      writer.fail(cause);
    }
    releaseIfDone();
    reportFailure(cause);
  }

  public void onOutputFinished(SessionClosedException cause) {
    writer.fail(cause);
    releaseIfDone();
  }

  /** Handles an exception that reached the end of the pipeline. Thread-safe. */
  void handlerThrew(Throwable cause) {
    if (cause.equals(failure())) {
      return;
    }
    LOG.log(System.Logger.Level.WARNING, "resetting " + channel + ": a handler threw", cause);
    onLoop(() -> reset(0, opening == null ? null : couldNotStart(cause)));
  }

  private static IOException couldNotStart(Throwable cause) {
    Throwable root = cause.getCause() == null ? cause : cause.getCause();
    return new IOException("the stream's handler could not start: " + root, cause);
  }

  @Override
  void serve() {
    if (outputEnd == Notice.DUE) {
      outputEnd = Notice.GIVEN;
      channel.pipeline().fireUserEventTriggered(ChannelOutputShutdownEvent.INSTANCE);
    }
    if (isOpen()) {
      serveOpen();
    } else if (phase != Phase.GONE) {
      boolean wasActive = phase == Phase.CLOSED_WHILE_ACTIVE;
      phase = Phase.GONE;
      ChannelPipeline pipeline = channel.pipeline();
      if (wasActive) {
        pipeline.fireChannelInactive();
      }
      pipeline.fireChannelUnregistered();
    }
  }

  private void serveOpen() {
    PlaitException failure = failure();
    if (failure != null) {
      reportFailure(failure);
    }
    // A failed stream is never writable again, so a handler that waits for room waits in vain.
    boolean waitsInVain = failure != null && writer.isEmpty() && writer.writability.isFull();
    if (writer.hasLostWrite() || waitsInVain) {
      if (channel.config().isAutoClose()) {
        handOver();
      } else {
        reportOutputEndLater();
      }
    }
    if (failure == null) {
      writer.writability.update();
    }
    deliver();
  }

  private void reportOutputEndLater() {
    if (outputEnd == Notice.NOT_DUE) {
      outputEnd = Notice.DUE;
      serveLater();
    }
  }

  public void shutdownOutput(ChannelPromise promise) {
    if (!isActive()) {
      promise.tryFailure(closed());
      return;
    }
    reportOutputEndLater();
    writer.shutdown(promise);
    closeIfShutDown();
  }

  public void shutdownInput(ChannelPromise promise) {
    if (!isActive()) {
      promise.tryFailure(closed());
      return;
    }
    reader.shutdown();
    promise.trySuccess();
    closeIfShutDown();
  }

  public void awaitDelivery(Promise<Void> delivered) {
    if (stream == null) {
      delivered.tryFailure(closed());
    } else {
      Futures.relay(stream.whenDelivered(), delivered);
    }
  }

  /** Returns a future of the flushed writes, or null if none waits. */
  public @Nullable ChannelFuture whenFlushedAreWritten() {
    if (writer.available() == 0) {
      return null;
    }
    ChannelPromise written = host.parent.newPromise();
    writer.completeAfterFlushed(written);
    return written;
  }

  public StreamStats stats() {
    if (stream == null) {
      throw new IllegalStateException("the stream was never opened");
    }
    return stream.stats();
  }

  public int weight() {
    return weight;
  }

  /** Thread-safe. */
  public void setWeight(int weight) {
    this.weight = (short) weight;
    onLoop(this::applyWeight);
  }

  private void applyWeight() {
    if (stream != null) {
      stream.setWeight(weight);
    }
  }

  public boolean isInputShutdown() {
    return reader.isShutdown();
  }

  public boolean isOutputShutdown() {
    return outputEnd != Notice.NOT_DUE || !isOpen();
  }

  public boolean isWritable() {
    return writer.isWritable();
  }

  /** What counts against the water marks. */
  public long pendingBytes() {
    return writer.writability.pending();
  }
}
