package dev.plait.netty;

import io.netty.channel.AbstractServerChannel;
import io.netty.channel.ChannelConfig;
import io.netty.channel.DefaultChannelConfig;
import io.netty.channel.EventLoop;
import io.netty.channel.ServerChannelRecvByteBufAllocator;
import java.net.SocketAddress;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * Presents the inbound streams of any number of sessions as a listening channel, for code built on
 * {@code ServerBootstrap}, such as grpc-netty. Give it to the bootstrap through a channel factory
 * and to each {@link SessionHandler}. Thread-safe.
 *
 * <p>It may be bound to any address; no socket is opened. Streams wait in their session's backlog
 * until it is bound and reading, and are reset once it is closed. They stay on their parent's event
 * loop, whatever the bootstrap's child group is.
 */
public final class StreamServerChannel extends AbstractServerChannel {
  private final ChannelConfig config = new Options();
  private final Set<Driver> waiting = ConcurrentHashMap.newKeySet();

  /** Each stream uses up a read, so a slow acceptor slows the openers. */
  private volatile boolean readPending;

  private volatile @Nullable SocketAddress address;
  private volatile boolean open = true;

  /** Makes a channel that is not yet bound. */
  public StreamServerChannel() {}

  StreamTaker taker() {
    return new Taker();
  }

  @Override
  public ChannelConfig config() {
    return config;
  }

  @Override
  public boolean isOpen() {
    return open;
  }

  @Override
  public boolean isActive() {
    return open && address != null;
  }

  @Override
  protected boolean isCompatible(EventLoop loop) {
    return true;
  }

  @Override
  protected @Nullable SocketAddress localAddress0() {
    return address;
  }

  @Override
  protected void doBind(SocketAddress localAddress) {
    address = localAddress;
  }

  @Override
  protected void doBeginRead() {
    readPending = true;
    wakeSessions();
  }

  @Override
  protected void doClose() {
    open = false;
    wakeSessions();
  }

  private void wakeSessions() {
    for (Driver driver : List.copyOf(waiting)) {
      waiting.remove(driver);
      if (!driver.loop.isShuttingDown()) {
        driver.loop.execute(driver.children::retryAccept);
      }
    }
  }

  private void deliver(StreamChannel child) {
    if (open) {
      pipeline().fireChannelRead(child).fireChannelReadComplete();
    } else {
      child.reset(0);
    }
  }

  private final class Taker implements StreamTaker {
    @Override
    public boolean isReady(Driver driver) {
      waiting.add(driver);
      return !open || (isActive() && readPending);
    }

    @Override
    public void take(StreamChannel child) {
      readPending = false;
      if (!open || eventLoop().inEventLoop()) {
        deliver(child);
        return;
      }
      try {
        eventLoop().execute(() -> deliver(child));
      } catch (RejectedExecutionException e) {
        child.reset(0);
      }
    }

    @Override
    public void forget(Driver driver) {
      waiting.remove(driver);
    }
  }

  private final class Options extends DefaultChannelConfig {
    Options() {
      super(StreamServerChannel.this, new ServerChannelRecvByteBufAllocator());
    }

    @Override
    protected void autoReadCleared() {
      readPending = false;
    }
  }
}
