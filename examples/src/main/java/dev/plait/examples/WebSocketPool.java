package dev.plait.examples;

import dev.plait.config.Config;
import dev.plait.netty.SessionHandler;
import dev.plait.netty.SessionHandlerPool;
import dev.plait.pool.PoolConfig;
import dev.plait.websocket.WebSocketHandler;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.EventLoop;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.Promise;
import java.net.InetSocketAddress;
import java.net.URI;

/** A pool whose sessions each run in a WebSocket. */
public final class WebSocketPool {
  private WebSocketPool() {}

  static SessionHandlerPool pool(Bootstrap tcp, URI uri) {
    EventLoop loop = tcp.config().group().next();
    return SessionHandlerPool.of(loop, () -> dial(tcp, uri, loop), PoolConfig.defaults());
  }

  static Future<SessionHandler> dial(Bootstrap tcp, URI uri, EventLoop loop) {
    SessionHandler session = SessionHandler.client(Config.defaults());
    WebSocketHandler socket = WebSocketHandler.client(uri, session);
    Channel channel = tcp.clone().handler(socket).connect(uri.getHost(), uri.getPort()).channel();

    Promise<SessionHandler> dialled = loop.newPromise();
    socket
        .whenUpgraded()
        .addListener(
            upgrade -> {
              if (upgrade.isSuccess()) {
                dialled.trySuccess(session);
              } else {
                dialled.tryFailure(upgrade.cause());
              }
            });
    // The pool cancels a dial at its dialTimeout, and when it closes.
    return dialled.addListener(
        done -> {
          if (done.isCancelled()) {
            channel.close();
          }
        });
  }

  public static void main(String[] args) throws InterruptedException {
    try (NettyLoopback netty = new NettyLoopback()) {
      InetSocketAddress address = netty.listen(OverWebSocket::serve);
      Bootstrap tcp = new Bootstrap().group(netty.group).channel(NioSocketChannel.class);
      SessionHandlerPool pool = pool(tcp, URI.create("ws://127.0.0.1:" + address.getPort() + "/"));
      System.out.println(Exchange.over(pool.session().sync().getNow(), "hello, pool"));
      pool.close().sync();
    }
  }
}
