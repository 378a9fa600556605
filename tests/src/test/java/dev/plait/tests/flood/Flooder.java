package dev.plait.tests.flood;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.function.IntFunction;

/**
 * A raw connection to a test's own server. It reads only when told to, and never waits for ever.
 */
final class Flooder implements Closeable {
  private static final Duration PUSHED_BACK = Duration.ofMillis(300);
  private static final String MARKER = "still there?";

  private final SocketChannel socket = SocketChannel.open();
  private final Selector selector = Selector.open();
  private final ByteBuffer input = ByteBuffer.allocate(64 * 1024);
  private final Frames frames;

  Flooder(BenchServer server) throws IOException {
    frames = new Frames(server.protocol);
    socket.setOption(StandardSocketOptions.SO_RCVBUF, input.capacity());
    socket.setOption(StandardSocketOptions.SO_SNDBUF, 4 * input.capacity());
    socket.setOption(StandardSocketOptions.TCP_NODELAY, true);
    socket.connect(server.address);
    socket.configureBlocking(false);
  }

  void send(byte[] bytes) throws IOException {
    assertThat(offer(bytes, BenchServer.PATIENCE)).as("the server reads on").isTrue();
  }

  /** Sends what the server takes before it hangs up or stops reading. */
  void sendUntilStopped(byte[] bytes) {
    try {
      offer(bytes, PUSHED_BACK);
    } catch (IOException hungUp) {
      // The caller finds the reason in the server's log.
    }
  }

  /** Fills unread streams until the server stops reading, which it may only after {@code least}. */
  void fillStreams(int least, int most) throws IOException {
    sendEach(frames::openAndFill, least, most);
  }

  /** Like {@link #fillStreams}, with any frames for each stream. */
  void sendEach(IntFunction<byte[]> framesOf, int least, int most) throws IOException {
    for (int stream = 0; stream < most; stream++) {
      if (stream < least) {
        send(framesOf.apply(stream));
      } else if (!offer(framesOf.apply(stream), PUSHED_BACK)) {
        return;
      }
    }
  }

  private boolean offer(byte[] bytes, Duration patience) throws IOException {
    for (int done = 0; done < bytes.length; ) {
      int length = Math.min(bytes.length - done, 4 * input.capacity());
      int count = socket.write(ByteBuffer.wrap(bytes, done, length));
      if (count == 0 && !await(SelectionKey.OP_WRITE, patience)) {
        return false;
      }
      done += count;
    }
    return true;
  }

  /** Shows that the server has taken in everything so far, and that the session is sound. */
  void assertEchoes(int newStream) throws IOException {
    byte[] request = ("e" + MARKER).getBytes(ISO_8859_1);
    send(Frames.join(frames.open(newStream), frames.data(newStream, request)));
    String recent = "";
    while (!recent.contains(MARKER)) {
      recent = recent.substring(Math.max(0, recent.length() - MARKER.length())) + receive();
    }
  }

  /** Blocks for at least one byte. */
  private String receive() throws IOException {
    assertThat(await(SelectionKey.OP_READ, BenchServer.PATIENCE)).as("the server answers").isTrue();
    if (socket.read(input.clear()) < 0) {
      throw new EOFException("the server hung up");
    }
    return new String(input.array(), 0, input.position(), ISO_8859_1);
  }

  void discardReplies() throws IOException {
    while (socket.read(input.clear()) > 0) {
      // Only the room that this makes matters.
    }
  }

  private boolean await(int operation, Duration patience) throws IOException {
    socket.register(selector, operation);
    selector.selectedKeys().clear();
    return selector.select(patience.toMillis()) > 0;
  }

  @Override
  public void close() throws IOException {
    selector.close();
    socket.close();
  }
}
