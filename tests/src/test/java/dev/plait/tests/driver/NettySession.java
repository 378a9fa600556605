package dev.plait.tests.driver;

import static dev.plait.tests.driver.NettyDriver.await;

import dev.plait.config.Config;
import dev.plait.engine.SessionStats;
import dev.plait.error.SessionClosedException;
import dev.plait.netty.SessionHandler;
import dev.plait.netty.StreamChannel;
import io.netty.channel.Channel;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ConnectTimeoutException;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.Promise;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.concurrent.CompletableFuture;

/** A {@link SessionHandler} that accepts only while a thread waits for a stream. */
final class NettySession implements TestSession {
  private final Channel parent;
  private final SessionHandler session;

  /** Touched only on the event loop. */
  private final ArrayDeque<Promise<TestStream>> acceptors = new ArrayDeque<>();

  NettySession(Channel parent, Config config, Role role) {
    this.parent = parent;
    ChannelInitializer<StreamChannel> inbound =
        new ChannelInitializer<>() {
          @Override
          protected void initChannel(StreamChannel channel) {
            NettyStream stream = new NettyStream();
            channel.pipeline().addLast(stream);
            Promise<TestStream> acceptor = acceptors.remove();
            session.setAccepting(!acceptors.isEmpty());
            channel.eventLoop().execute(() -> acceptor.trySuccess(stream));
          }
        };
    session =
        role == Role.CLIENT
            ? SessionHandler.client(config, inbound)
            : SessionHandler.server(config, inbound);
    session.setAccepting(false);
    parent.pipeline().addLast(session);
    session.whenClosed().addListener(closed -> failAcceptors());
  }

  @Override
  public TestStream open() throws IOException {
    NettyStream stream = new NettyStream();
    Future<StreamChannel> opened = session.open(stream);
    try {
      await(opened);
      return stream;
    } catch (ConnectTimeoutException e) {
      throw new SocketTimeoutException(e.getMessage());
    } finally {
      opened.cancel(false);
    }
  }

  @Override
  public TestStream accept() throws IOException {
    Promise<TestStream> accepted = parent.eventLoop().newPromise();
    parent
        .eventLoop()
        .execute(
            () -> {
              acceptors.add(accepted);
              session.setAccepting(true);
              if (session.whenClosed().isDone()) {
                // Streams that arrived before the end come first, in the turn that is now queued.
                parent.eventLoop().execute(this::failAcceptors);
              }
            });
    try {
      return await(accepted);
    } finally {
      if (!accepted.isDone()) {
        parent.eventLoop().execute(() -> withdraw(accepted));
      }
    }
  }

  private void withdraw(Promise<TestStream> acceptor) {
    acceptors.remove(acceptor);
    session.setAccepting(!acceptors.isEmpty());
  }

  private void failAcceptors() {
    session.setAccepting(false);
    acceptors.forEach(acceptor -> acceptor.tryFailure(session.closeCause().orElseThrow()));
    acceptors.clear();
  }

  @Override
  public Duration ping() throws IOException {
    return await(session.ping());
  }

  @Override
  public void flush() throws IOException {
    await(session.flush());
  }

  @Override
  public void goAway() {
    session.goAway();
    awaitEarlierCalls();
  }

  @Override
  public void drain() {
    session.drain();
    awaitEarlierCalls();
  }

  @Override
  public void close() throws IOException {
    await(session.close());
    await(session.whenClosed());
  }

  @Override
  public void abort() {
    session.abort().awaitUninterruptibly();
  }

  @Override
  public CompletableFuture<SessionClosedException> whenClosed() {
    CompletableFuture<SessionClosedException> closed = new CompletableFuture<>();
    Runnable complete = () -> closed.complete(session.whenClosed().getNow());
    if (session.whenClosed().isDone()) {
      complete.run();
    } else {
      session.whenClosed().addListener(done -> complete.run());
    }
    return closed;
  }

  @Override
  public int streamCount() {
    awaitEarlierCalls();
    return session.streamCount();
  }

  @Override
  public SessionStats stats() {
    return session.stats().syncUninterruptibly().getNow();
  }

  private void awaitEarlierCalls() {
    parent.eventLoop().submit(session::canOpen).syncUninterruptibly();
  }
}
