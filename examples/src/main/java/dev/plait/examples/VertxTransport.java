package dev.plait.examples;

import dev.plait.netty.StreamServerSocketChannel;
import dev.plait.netty.StreamSocketChannel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.IoHandlerFactory;
import io.netty.channel.socket.DatagramChannel;
import io.netty.channel.socket.InternetProtocolFamily;
import io.vertx.core.spi.transport.Transport;
import org.jspecify.annotations.Nullable;

/** Gives Vert.x streams in the place of TCP, and leaves its event loops and UDP to NIO. */
record VertxTransport(
    ChannelFactory<StreamServerSocketChannel> servers, ChannelFactory<StreamSocketChannel> clients)
    implements io.vertx.core.transport.Transport, Transport {
  private static final Transport STOCK = NIO.implementation();

  @Override
  public ChannelFactory<StreamServerSocketChannel> serverChannelFactory(boolean domainSocket) {
    return servers;
  }

  @Override
  public ChannelFactory<StreamSocketChannel> channelFactory(boolean domainSocket) {
    return clients;
  }

  @Override
  public IoHandlerFactory ioHandlerFactory() {
    return STOCK.ioHandlerFactory();
  }

  @Override
  public ChannelFactory<? extends DatagramChannel> datagramChannelFactory() {
    return STOCK.datagramChannelFactory();
  }

  @Override
  @SuppressWarnings("deprecation") // Vert.x chose the parameter's type.
  public DatagramChannel datagramChannel(InternetProtocolFamily family) {
    return STOCK.datagramChannel(family);
  }

  @Override
  public String name() {
    return "plait";
  }

  @Override
  public boolean available() {
    return true;
  }

  @Override
  public @Nullable Throwable unavailabilityCause() {
    return null;
  }

  @Override
  public Transport implementation() {
    return this;
  }
}
