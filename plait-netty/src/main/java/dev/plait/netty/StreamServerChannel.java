package dev.plait.netty;

import dev.plait.netty.accept.Port;
import dev.plait.netty.accept.Rendezvous;
import io.netty.channel.AbstractServerChannel;
import io.netty.channel.ChannelConfig;
import io.netty.channel.DefaultChannelConfig;
import io.netty.channel.EventLoop;
import io.netty.channel.ServerChannelRecvByteBufAllocator;
import java.net.SocketAddress;
import org.jspecify.annotations.Nullable;

/**
 * Presents the inbound streams of any number of sessions as a listening channel, for code built on
 * {@code ServerBootstrap}, such as grpc-netty. Give it to the bootstrap through a channel factory
 * and to each {@link SessionHandler}. Thread-safe.
 *
 * <p>It may be bound to any address; no socket is opened. Streams wait in their session's backlog
 * until it is bound and reading, and are reset once it is closed. They stay on their parent's event
 * loop, whatever the bootstrap's child group is.
 *
 * @see StreamServerSocketChannel for code that expects sockets
 */
public final class StreamServerChannel extends AbstractServerChannel {
  private final ChannelConfig config = new Options();
  final Rendezvous rendezvous = new Rendezvous();
  private final Port port = new Port(rendezvous, this, child -> child.channel);

  /** Makes a channel that is not yet bound. */
  public StreamServerChannel() {}

  @Override
  public ChannelConfig config() {
    return config;
  }

  @Override
  public boolean isOpen() {
    return port.isOpen();
  }

  @Override
  public boolean isActive() {
    return port.isActive();
  }

  @Override
  protected boolean isCompatible(EventLoop loop) {
    return true;
  }

  @Override
  protected @Nullable SocketAddress localAddress0() {
    return port.address();
  }

  @Override
  protected void doBind(SocketAddress localAddress) {
    port.bind(localAddress);
  }

  @Override
  protected void doBeginRead() {
    port.read();
  }

  @Override
  protected void doClose() {
    port.closeForGood();
  }

  private final class Options extends DefaultChannelConfig {
    Options() {
      super(StreamServerChannel.this, new ServerChannelRecvByteBufAllocator());
    }

    @Override
    protected void autoReadCleared() {
      port.cancelRead();
    }
  }
}
