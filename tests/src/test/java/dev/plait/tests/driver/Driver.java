package dev.plait.tests.driver;

import dev.plait.config.Config;
import java.io.IOException;
import java.net.SocketAddress;
import java.nio.channels.SocketChannel;

/** One of Plait's APIs, as the suites that run on all of them see it. Its name is its toString. */
public interface Driver {
  /** Starts a session, which then owns {@code channel}: a connected TCP or Unix domain socket. */
  TestSession start(SocketChannel channel, Config config, Role role) throws IOException;

  /** Dials {@code address} and starts a session. */
  default TestSession dial(SocketAddress address, Config config, Role role) throws IOException {
    return start(SocketChannel.open(address), config, role);
  }

  /** Listens on a free loopback port. */
  default Listener listen(Config config, Role role) throws IOException {
    return new Listener(this, config, role);
  }
}
