package dev.plait.cli.tunnel;

import dev.plait.cli.common.HostPort;
import dev.plait.cli.common.Threads;
import io.netty.channel.EventLoop;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.Promise;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/** Looks names up as the system does, which blocks, and so away from the event loops. */
final class Resolver implements AutoCloseable {
  private static final int THREADS = 8;
  private static final int MAX_WAITING = 8192;

  private final ThreadPoolExecutor lookups =
      new ThreadPoolExecutor(
          THREADS,
          THREADS,
          1,
          TimeUnit.MINUTES,
          new ArrayBlockingQueue<>(MAX_WAITING),
          task -> Threads.daemon("tunnel-lookup", task));

  private interface Query {
    List<InetSocketAddress> run() throws Refusal;
  }

  /** Returns every address of a host that this end's own flags name. */
  Future<List<InetSocketAddress>> resolve(HostPort address, EventLoop loop) {
    return run(isName(address.host()), loop, () -> addressesOf(address, Resolver::lookup));
  }

  /** Returns the allowed addresses of a host that the peer names. */
  Future<List<InetSocketAddress>> admit(HostPort request, AllowList allowed, EventLoop loop) {
    return run(allowed.needsLookup(request), loop, () -> allowed.admit(request, Resolver::lookup));
  }

  static boolean isName(String host) {
    return !NetUtil.isValidIpV4Address(host) && !NetUtil.isValidIpV6Address(host);
  }

  static List<InetSocketAddress> addressesOf(
      HostPort address, Function<String, List<InetAddress>> lookup) throws Refusal {
    List<InetAddress> found = lookup.apply(address.host());
    if (found.isEmpty()) {
      throw Refusal.failed("cannot resolve the host '" + address.host() + "'; check its spelling");
    }
    return found.stream().map(host -> new InetSocketAddress(host, address.port())).toList();
  }

  static List<InetAddress> lookup(String host) {
    try {
      return List.of(InetAddress.getAllByName(host));
    } catch (UnknownHostException | IllegalArgumentException e) {
      return List.of();
    }
  }

  private Future<List<InetSocketAddress>> run(boolean blocks, EventLoop loop, Query query) {
    Promise<List<InetSocketAddress>> result = loop.newPromise();
    Executor executor = blocks ? lookups : Runnable::run;
    try {
      executor.execute(
          () -> {
            try {
              result.setSuccess(query.run());
            } catch (Refusal | RuntimeException e) {
              result.setFailure(e);
            }
          });
    } catch (RejectedExecutionException e) {
      result.setFailure(Refusal.failed(MAX_WAITING + " name lookups are waiting; try again later"));
    }
    return result;
  }

  @Override
  public void close() {
    lookups.shutdownNow();
  }
}
