package dev.plait.tests.driver;

import dev.plait.config.Config;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.channels.ServerSocketChannel;

/** A loopback port whose connections become sessions. Closing it leaves those sessions open. */
public final class Listener implements Closeable {
  private final Driver driver;
  private final Config config;
  private final Role role;
  private final ServerSocketChannel channel = ServerSocketChannel.open();

  Listener(Driver driver, Config config, Role role) throws IOException {
    this.driver = driver;
    this.config = config;
    this.role = role;
    channel.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
  }

  public InetSocketAddress address() throws IOException {
    return (InetSocketAddress) channel.getLocalAddress();
  }

  /** Blocks until someone has dialled. */
  public TestSession accept() throws IOException {
    return driver.start(channel.accept(), config, role);
  }

  @Override
  public void close() throws IOException {
    channel.close();
  }
}
