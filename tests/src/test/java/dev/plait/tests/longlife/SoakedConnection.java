package dev.plait.tests.longlife;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.tests.driver.Driver;
import dev.plait.tests.driver.Listener;
import dev.plait.tests.driver.Role;
import dev.plait.tests.driver.TestSession;
import dev.plait.tests.driver.TestStream;
import java.io.Closeable;
import java.io.IOException;
import java.util.Arrays;
import java.util.SplittableRandom;

/** Both ends of a loopback connection, on which one thread uses streams and ends them every way. */
final class SoakedConnection implements Closeable {
  /** Within the first window, so that one thread can write it all before it reads. */
  private static final int MESSAGE_BITS = 17;

  private final Protocol protocol;
  private final SplittableRandom random;
  private final TestSession client;
  private final TestSession server;
  private final TestStream lasting;
  private final TestStream lastingAtServer;

  SoakedConnection(Driver driver, Config config, SplittableRandom random) throws IOException {
    this.random = random;
    protocol = config.protocol();
    try (Listener listener = driver.listen(config, Role.SERVER)) {
      client = driver.dial(listener.address(), config, Role.CLIENT);
      server = listener.accept();
    }
    lasting = client.open();
    lastingAtServer = server.accept();
  }

  void useOneStream() throws IOException {
    carry(lasting, lastingAtServer);
    boolean forward = random.nextBoolean();
    try (TestStream opened = (forward ? client : server).open();
        TestStream accepted = (forward ? server : client).accept()) {
      carry(opened, accepted);
      carry(accepted, opened);
      switch (random.nextInt(5)) {
        case 0 -> opened.reset(1);
        case 1 -> accepted.write(message());
        case 2 -> opened.flush();
        case 3 -> {
          opened.shutdownOutput();
          if (accepted.readAll().length > 0) {
            throw new AssertionError("bytes that nobody wrote");
          }
        }
        default -> {
          if (protocol == Protocol.YAMUX) {
            client.ping();
          }
        }
      }
    }
  }

  private void carry(TestStream from, TestStream to) throws IOException {
    byte[] message = message();
    from.write(message);
    if (!Arrays.equals(message, to.read(message.length))) {
      throw new AssertionError("stream " + from.id() + " changed a message");
    }
  }

  private byte[] message() {
    byte[] message = new byte[1 + random.nextInt(1 << random.nextInt(MESSAGE_BITS + 1))];
    random.nextBytes(message);
    return message;
  }

  @Override
  public void close() throws IOException {
    try {
      if (random.nextBoolean()) {
        client.close();
      }
    } finally {
      client.abort();
      server.abort();
    }
  }
}
