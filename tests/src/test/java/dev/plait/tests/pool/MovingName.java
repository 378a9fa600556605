package dev.plait.tests.pool;

import io.netty.resolver.AbstractAddressResolver;
import io.netty.resolver.AddressResolver;
import io.netty.resolver.AddressResolverGroup;
import io.netty.util.concurrent.EventExecutor;
import io.netty.util.concurrent.Promise;
import java.net.InetSocketAddress;
import java.util.List;

/** Resolves every name to one address, which a test can change. */
final class MovingName extends AddressResolverGroup<InetSocketAddress> {
  volatile InetSocketAddress address;

  MovingName(InetSocketAddress address) {
    this.address = address;
  }

  @Override
  protected AddressResolver<InetSocketAddress> newResolver(EventExecutor executor) {
    return new AbstractAddressResolver<>(executor, InetSocketAddress.class) {
      @Override
      protected boolean doIsResolved(InetSocketAddress name) {
        return !name.isUnresolved();
      }

      @Override
      protected void doResolve(InetSocketAddress name, Promise<InetSocketAddress> found) {
        found.setSuccess(address);
      }

      @Override
      protected void doResolveAll(InetSocketAddress name, Promise<List<InetSocketAddress>> found) {
        found.setSuccess(List.of(address));
      }
    };
  }
}
