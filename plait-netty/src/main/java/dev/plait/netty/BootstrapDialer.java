package dev.plait.netty;

import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoop;
import io.netty.resolver.AddressResolver;
import io.netty.resolver.AddressResolverGroup;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.Promise;
import java.net.SocketAddress;
import java.util.List;
import java.util.function.Supplier;

/** Dials a pool's addresses with a program's bootstrap. */
final class BootstrapDialer implements PoolBackend.Source {
  private final Bootstrap bootstrap;
  private final List<SocketAddress> addresses;
  private final Supplier<SessionHandler> sessions;

  BootstrapDialer(
      Bootstrap bootstrap, List<SocketAddress> addresses, Supplier<SessionHandler> sessions) {
    this.bootstrap = bootstrap.clone();
    this.addresses = addresses;
    this.sessions = sessions;
    withSession(sessions.get()).validate();
  }

  @Override
  public Future<SessionHandler> dial(int target, int turn) {
    EventLoop loop = bootstrap.config().group().next();
    Promise<SessionHandler> result = loop.newPromise();
    SocketAddress address = addresses.get(target);
    AddressResolverGroup<?> resolvers = bootstrap.config().resolver();
    AddressResolver<?> resolver = resolvers == null ? null : resolvers.getResolver(loop);
    if (resolver == null || !resolver.isSupported(address)) {
      connect(address, result);
    } else {
      // The default resolver blocks, and the caller's thread must not.
      loop.execute(() -> connectToOne(resolver.resolveAll(address), turn, result));
    }
    return result;
  }

  private void connectToOne(
      Future<? extends List<? extends SocketAddress>> found,
      int turn,
      Promise<SessionHandler> result) {
    found.addListener(
        done -> {
          if (done.isSuccess()) {
            connect(found.getNow().get(turn % found.getNow().size()), result);
          } else {
            result.tryFailure(done.cause());
          }
        });
  }

  private void connect(SocketAddress address, Promise<SessionHandler> result) {
    SessionHandler session = sessions.get();
    ChannelFuture connected = withSession(session).connect(address);
    result.addListener(
        done -> {
          if (!done.isSuccess()) {
            session.abort();
          }
        });
    connected.addListener(
        done -> {
          if (done.isSuccess()) {
            result.trySuccess(session);
          } else {
            result.tryFailure(done.cause());
          }
        });
  }

  private Bootstrap withSession(SessionHandler session) {
    ChannelHandler below = bootstrap.config().handler();
    return bootstrap
        .clone()
        .handler(
            new ChannelInitializer<>() {
              @Override
              protected void initChannel(Channel parent) {
                if (below != null) {
                  parent.pipeline().addLast(below);
                }
                parent.pipeline().addLast(session);
              }
            });
  }
}
