package dev.plait.tests.contract.rig;

import dev.plait.Session;
import dev.plait.config.Config;
import dev.plait.tests.driver.BlockingDriver;
import dev.plait.tests.driver.Driver;
import dev.plait.tests.driver.Role;
import dev.plait.tests.driver.TestSession;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;
import java.nio.channels.SocketChannel;

/** The blocking driver as it runs over all but a socket channel: with threads that block. */
final class ThreadedDriver implements Driver {
  @Override
  public TestSession start(SocketChannel socket, Config config, Role role) throws IOException {
    ByteChannel channel = new Disguised(socket);
    return BlockingDriver.wrap(
        role == Role.CLIENT ? Session.client(channel, config) : Session.server(channel, config));
  }

  @Override
  public String toString() {
    return "threaded";
  }

  private record Disguised(SocketChannel socket) implements ByteChannel {
    @Override
    public int read(ByteBuffer destination) throws IOException {
      return socket.read(destination);
    }

    @Override
    public int write(ByteBuffer source) throws IOException {
      return socket.write(source);
    }

    @Override
    public boolean isOpen() {
      return socket.isOpen();
    }

    @Override
    public void close() throws IOException {
      socket.close();
    }
  }
}
