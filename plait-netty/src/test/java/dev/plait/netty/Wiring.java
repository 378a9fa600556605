package dev.plait.netty;

import static dev.plait.netty.Handlers.initializer;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.ServerChannel;
import io.netty.channel.nio.NioEventLoopGroup;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import java.net.InetAddress;
import java.net.SocketAddress;
import java.util.ArrayList;
import java.util.List;

/** Bootstraps of NIO sockets, which are the measure, or of the channels that pass for them. */
final class Wiring implements AutoCloseable {
  enum Wire {
    SOCKET(Protocol.YAMUX),
    YAMUX(Protocol.YAMUX),
    /** The channels share their sessions' event loop, which on the other wires they do not. */
    YAMUX_ONE_LOOP(Protocol.YAMUX),
    SMUX1(Protocol.SMUX1),
    SMUX2(Protocol.SMUX2);

    private final Protocol protocol;

    Wire(Protocol protocol) {
      this.protocol = protocol;
    }

    Config config() {
      return Config.builder().protocol(protocol).build();
    }
  }

  private final List<EventLoopGroup> groups = new ArrayList<>();
  final Wire wire;
  final EventLoop loop = newLoop();
  final EventLoop sessionLoop;
  final StreamAcceptor acceptor = new StreamAcceptor();
  final SessionHandler clientSession;
  final SessionHandler serverSession;
  final ServerBootstrap server = new ServerBootstrap().group(loop);
  final Bootstrap client = new Bootstrap().group(loop);

  /** The last handlers of the two channels that {@link #connect} makes. */
  final Probe near = new Probe();

  final Probe far = new Probe();
  Channel listener;

  Wiring(Wire wire) {
    this.wire = wire;
    sessionLoop = wire == Wire.SOCKET || wire == Wire.YAMUX_ONE_LOOP ? loop : newLoop();
    clientSession = SessionHandler.client(wire.config());
    serverSession = SessionHandler.server(wire.config(), acceptor);
    ChannelFactory<ServerChannel> listeners = NioServerSocketChannel::new;
    ChannelFactory<Channel> channels = NioSocketChannel::new;
    if (wire != Wire.SOCKET) {
      sockets().handler(clientSession).connect(listen(serverSession)).syncUninterruptibly();
      listeners = () -> new StreamServerSocketChannel(acceptor);
      channels = () -> new StreamSocketChannel(clientSession);
    }
    server.channelFactory(listeners).localAddress(InetAddress.getLoopbackAddress(), 0);
    client.channelFactory(channels);
  }

  @SuppressWarnings("deprecation") // Netty 4.1 has no other.
  EventLoop newLoop() {
    EventLoopGroup group = new NioEventLoopGroup(1);
    groups.add(group);
    return group.next();
  }

  Bootstrap sockets() {
    return new Bootstrap().group(sessionLoop).channel(NioSocketChannel.class);
  }

  /** Listens on a real socket. */
  SocketAddress listen(ChannelHandler accepted) {
    return new ServerBootstrap()
        .group(sessionLoop)
        .channel(NioServerSocketChannel.class)
        .childHandler(accepted)
        .bind(InetAddress.getLoopbackAddress(), 0)
        .syncUninterruptibly()
        .channel()
        .localAddress();
  }

  SocketAddress bind(ChannelHandler accepted) {
    listener = server.clone().childHandler(accepted).bind().syncUninterruptibly().channel();
    return listener.localAddress();
  }

  /** Returns the near channel, with these handlers before its probe, once both are active. */
  SocketChannel connect(ChannelHandler... handlers) {
    client
        .handler(initializer(channel -> channel.pipeline().addLast(handlers).addLast(near)))
        .connect(bind(far));
    far.channel();
    return near.channel();
  }

  /** Like {@link #connect}, to a peer that does not read. */
  SocketChannel connectToIdler(ChannelHandler... handlers) {
    server.childOption(ChannelOption.AUTO_READ, false);
    return connect(handlers);
  }

  /** Breaks the connection at the far end, behind what that has written. */
  void cut() {
    if (wire == Wire.SOCKET) {
      far.channel().config().setSoLinger(0);
      far.channel().close().syncUninterruptibly();
    } else {
      serverSession.flush().syncUninterruptibly();
      serverSession.abort().syncUninterruptibly();
      clientSession.whenClosed().syncUninterruptibly();
    }
  }

  /** Returns when the tasks that the channels' loop has now are done. */
  void settle() {
    loop.submit(() -> {}).syncUninterruptibly();
  }

  @Override
  public void close() {
    // In Netty's first 4.2 releases, a loop that shuts down may leave its sockets open.
    near.closeChannel();
    far.closeChannel();
    clientSession.abort();
    serverSession.abort();
    for (EventLoopGroup group : groups) {
      group.shutdownGracefully(0, 10, SECONDS).syncUninterruptibly();
    }
  }
}
