package dev.plait.benchmarks.http2;

import io.netty.channel.Channel;
import io.netty.channel.EventLoop;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.concurrent.ExecutionException;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code serve} and {@code run}, with the flags and the JSON of {@code plait bench}. */
@Command(name = "http2-bench")
public final class Http2Bench {
  private Http2Bench() {}

  /** Runs the command and exits. */
  public static void main(String[] args) {
    System.exit(
        new CommandLine(new Http2Bench())
            .registerConverter(InetSocketAddress.class, Http2Bench::parseAddress)
            .setCaseInsensitiveEnumValuesAllowed(true)
            .execute(args));
  }

  @Command
  void serve(
      @Option(names = "--listen", required = true) InetSocketAddress address,
      @Option(names = "--window", defaultValue = "0") int window)
      throws InterruptedException {
    Channel server = new Endpoint(window).listen(address, new Service());
    int port = ((InetSocketAddress) server.localAddress()).getPort();
    System.out.println("listening on " + address.getHostString() + ":" + port);
    server.closeFuture().sync();
  }

  @Command
  void run(
      @Option(names = "--connect", required = true) InetSocketAddress address,
      @Option(names = "--window", defaultValue = "0") int window,
      @Option(names = "--scenario", required = true) Scenario scenario,
      @Option(names = "--seconds", defaultValue = "4") double seconds,
      @Option(names = "--warmup", defaultValue = "2.5") double warmup,
      @Option(names = "--json", description = "Always on.") boolean json)
      throws InterruptedException, ExecutionException {
    Channel connection = new Endpoint(window).connect(address);
    EventLoop loop = connection.eventLoop();
    Meter meter = new Meter();
    loop.submit(() -> scenario.start(connection, meter)).get();
    Thread.sleep(Math.round(warmup * 1000));
    loop.submit(meter::reset).get();
    Thread.sleep(Math.round(seconds * 1000));
    System.out.println(loop.submit(() -> meter.toJson(scenario)).get());
  }

  private static InetSocketAddress parseAddress(String text) {
    URI uri = URI.create("tcp://" + text);
    return new InetSocketAddress(uri.getHost(), uri.getPort());
  }
}
