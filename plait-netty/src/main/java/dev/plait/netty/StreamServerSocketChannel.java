package dev.plait.netty;

import dev.plait.netty.accept.Port;
import dev.plait.netty.socket.Addresses;
import dev.plait.netty.socket.ServerSocketOptions;
import dev.plait.netty.support.ShutdownWatch;
import io.netty.channel.AbstractServerChannel;
import io.netty.channel.EventLoop;
import io.netty.channel.socket.ServerSocketChannel;
import io.netty.channel.socket.ServerSocketChannelConfig;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.nio.channels.AlreadyBoundException;
import org.jspecify.annotations.Nullable;

/**
 * A server socket whose connections are the inbound streams of a {@link StreamAcceptor}, for a
 * {@code ServerBootstrap} or a library that takes a channel factory. Each is a {@link
 * StreamSocketChannel} on the bootstrap's child group, with the bootstrap's child options.
 *
 * <p>It may be bound to any address, which is only a label: no port is opened. Closing it leaves
 * the sessions and the channels that it has accepted alone. Thread-safe.
 */
public final class StreamServerSocketChannel extends AbstractServerChannel
    implements ServerSocketChannel {
  private final Port port;
  private final ServerSocketOptions options;
  private final ShutdownWatch closer = ShutdownWatch.closing(this);

  /** Makes a channel that is not yet bound. */
  public StreamServerSocketChannel(StreamAcceptor acceptor) {
    port =
        new Port(
            acceptor.rendezvous,
            this,
            child -> new StreamSocketChannel(this, (StreamChannel) child.channel));
    options = new ServerSocketOptions(this, port::cancelRead);
  }

  @Override
  public ServerSocketChannelConfig config() {
    return options;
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
  public @Nullable InetSocketAddress localAddress() {
    return (InetSocketAddress) port.address();
  }

  @Override
  public @Nullable InetSocketAddress remoteAddress() {
    return null;
  }

  @Override
  protected @Nullable SocketAddress localAddress0() {
    return port.address();
  }

  @Override
  protected boolean isCompatible(EventLoop loop) {
    return true;
  }

  @Override
  @SuppressWarnings("deprecation") // Netty 4.1 has no other.
  protected void doRegister() {
    closer.start(eventLoop());
  }

  @Override
  protected void doDeregister() {
    closer.stop();
  }

  @Override
  protected void doBind(SocketAddress address) {
    if (port.address() != null) {
      throw new AlreadyBoundException();
    }
    port.bind(Addresses.bound(address));
  }

  @Override
  protected void doBeginRead() {
    port.read();
  }

  @Override
  protected void doClose() {
    port.close();
  }
}
