package dev.plait.nettysuite;

import dev.plait.config.Config;
import dev.plait.netty.SessionHandler;
import dev.plait.netty.StreamAcceptor;
import dev.plait.netty.StreamServerSocketChannel;
import dev.plait.netty.StreamSocketChannel;
import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.EventLoop;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.SocketAddress;
import java.nio.channels.SocketChannel;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;

/** Streams of a session over loopback. A {@link Relay} joins them to a test's plain sockets. */
final class StreamRig extends Rig {
  private final EventLoop serverSessionLoop;
  private final EventLoop clientSessionLoop;
  private SessionHandler latestClient;

  StreamRig(boolean sameLoop) {
    serverSessionLoop = sameLoop ? serverLoop : newLoop();
    clientSessionLoop = sameLoop ? clientLoop : newLoop();
  }

  @Override
  ServerBootstrap server() {
    StreamAcceptor acceptor = new StreamAcceptor();
    latestClient = join(SessionHandler.server(Config.defaults(), acceptor));
    return serverOf(() -> new StreamServerSocketChannel(acceptor));
  }

  @Override
  Bootstrap client() {
    SessionHandler session = latestClient;
    return clientOf(() -> new StreamSocketChannel(session));
  }

  @Override
  ServerBootstrap serverOfSockets() {
    ServerBootstrap server = server();
    SessionHandler session = latestClient;
    SocketAddress relay =
        listen(
            clientSessionLoop,
            initializer(socket -> session.open(initializer(stream -> Relay.join(stream, socket)))));
    // The test dials the server's address, so that must be the relay's.
    return server.handler(
        new ChannelOutboundHandlerAdapter() {
          @Override
          public void bind(ChannelHandlerContext ctx, SocketAddress local, ChannelPromise bound) {
            ctx.bind(relay, bound);
          }
        });
  }

  @Override
  Bootstrap clientOfSockets() {
    Queue<SocketChannel> dialled = new ConcurrentLinkedQueue<>();
    ChannelHandler relay =
        initializer(
            stream -> {
              Channel socket = new NioSocketChannel(dialled.remove());
              Relay.join(stream, socket);
              stream.eventLoop().register(socket);
            });
    SessionHandler session = join(SessionHandler.server(Config.defaults(), relay));
    return clientOf(
        () -> {
          Channel channel = new StreamSocketChannel(session);
          channel.pipeline().addFirst(new Dialer(session, dialled));
          return channel;
        });
  }

  private SessionHandler join(SessionHandler server) {
    SessionHandler client = SessionHandler.client(Config.defaults());
    new Bootstrap()
        .group(clientSessionLoop)
        .channel(NioSocketChannel.class)
        .handler(client)
        .connect(listen(serverSessionLoop, server))
        .syncUninterruptibly();
    // Some tests block a loop as soon as they can. By then both ends must be up.
    client.ping().syncUninterruptibly();
    return client;
  }

  private static SocketAddress listen(EventLoop loop, ChannelHandler accepted) {
    return new ServerBootstrap()
        .group(loop)
        .channel(NioServerSocketChannel.class)
        .childHandler(accepted)
        .bind(NetUtil.LOCALHOST, 0)
        .syncUninterruptibly()
        .channel()
        .localAddress();
  }

  private static ChannelHandler initializer(Consumer<Channel> setUp) {
    return new ChannelInitializer<Channel>() {
      @Override
      protected void initChannel(Channel channel) {
        setUp.accept(channel);
      }
    };
  }

  /** Dials for the relay. A stream's counterpart of a port that refuses is a session that ended. */
  private static final class Dialer extends ChannelOutboundHandlerAdapter {
    private final SessionHandler session;
    private final Queue<SocketChannel> dialled;

    Dialer(SessionHandler session, Queue<SocketChannel> dialled) {
      this.session = session;
      this.dialled = dialled;
    }

    @Override
    public void connect(
        ChannelHandlerContext ctx, SocketAddress remote, SocketAddress local, ChannelPromise done) {
      try {
        dialled.add(SocketChannel.open(remote));
      } catch (IOException refused) {
        session.abort();
      }
      ctx.connect(remote, local, done);
    }
  }
}
