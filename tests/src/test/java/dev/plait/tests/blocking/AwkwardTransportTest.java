package dev.plait.tests.blocking;

import static dev.plait.tests.contract.rig.Bytes.KIB;
import static dev.plait.tests.contract.rig.Bytes.text;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.Session;
import dev.plait.config.Config;
import dev.plait.error.ConnectionLostException;
import dev.plait.error.KeepAliveTimeoutException;
import dev.plait.error.WriteTimeoutException;
import dev.plait.testkit.Link;
import dev.plait.testkit.MemoryLink;
import dev.plait.testkit.ScriptedPeer;
import dev.plait.testkit.YamuxFrame;
import dev.plait.tests.contract.rig.Await;
import dev.plait.tests.contract.rig.Call;
import dev.plait.tests.contract.rig.Rig;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;
import java.nio.channels.Channels;
import java.nio.channels.ClosedChannelException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Connections that hang, throw or crawl. */
class AwkwardTransportTest {
  private static final Duration SHORT = ofMillis(20);

  @RegisterExtension final Rig rig = new Rig();

  @Test
  void closeIsBoundedOnAConnectionWhoseCallsNeverReturn() throws Exception {
    Session session = Session.client(stuck(), Config.builder().closeTimeout(SHORT).build());
    session.open().outputStream().write(1);

    assertThat(rig.run(session::close).failure()).isInstanceOf(WriteTimeoutException.class);

    assertThat(session.whenClosed()).succeedsWithin(Await.PATIENCE);
  }

  @Test
  void keepAliveEndsASessionOnAConnectionWhoseCallsNeverReturn() throws Exception {
    Config config = Config.builder().keepAliveInterval(SHORT).keepAliveTimeout(SHORT).build();
    Session session = Session.client(stuck(), config);

    assertThatThrownBy(session::accept).isInstanceOf(KeepAliveTimeoutException.class);

    rig.run(session::close).get();
  }

  @Test
  void anInterruptCutsAWaitingCloseShortAndSaysThatBytesWereLost() throws Exception {
    MemoryLink link = MemoryLink.of(Link.pipe(KIB));
    Joined ends = Joined.over(link, Config.builder().closeTimeout(ofHours(1)).build(), rig);
    link.control().stall();
    ends.near().write(ByteBuffer.allocate(10 * KIB));
    Call<String> close = rig.run(ends.client()::close).blocked();

    close.interrupt();

    assertThat(close.failure()).isInstanceOf(InterruptedIOException.class);
    assertThat(ends.client().whenClosed()).succeedsWithin(Await.PATIENCE);
  }

  @Test
  void anUncheckedExceptionInTheConnectionEndsTheSessionWithThatCause() throws Exception {
    IllegalStateException bug = new IllegalStateException("a bug in the transport");
    Runnable fail =
        () -> {
          throw bug;
        };
    Runnable block = AwkwardTransportTest::awaitInterrupt;
    for (Fake channel : List.of(new Fake(fail, block), new Fake(block, fail))) {
      Session session = rig.abortLater(Session.client(channel));

      assertThatThrownBy(session::accept)
          .isInstanceOf(ConnectionLostException.class)
          .hasRootCauseMessage(bug.getMessage());
    }
  }

  @Test
  void writesToASlowConnectionStaySmallSoThatItsProgressIsSeen() throws Exception {
    List<Integer> sizes = new CopyOnWriteArrayList<>();
    OutputStream slow =
        new ByteArrayOutputStream() {
          @Override
          public synchronized void write(byte[] bytes, int offset, int length) {
            sizes.add(length);
            long until = System.nanoTime() + ofMillis(30).toNanos();
            Await.until("the bytes have crawled out", () -> System.nanoTime() - until > 0);
          }
        };
    InputStream silent = Channels.newInputStream(MemoryLink.of(Link.pipe(KIB)).client());
    Session session = rig.abortLater(Session.client(silent, slow));

    session.open().write(ByteBuffer.allocate(40 * KIB));
    session.flush();

    assertThat(Collections.max(sizes)).isLessThanOrEqualTo(8 * KIB);
  }

  @Test
  void aPeerThatHalfClosesAfterItsBadInputIsStillTold() throws Exception {
    MemoryLink link = MemoryLink.of(Link.pipe(KIB));
    ScriptedPeer<YamuxFrame> peer = ScriptedPeer.yamux(link.client());
    peer.sendBytes(text("GET / HTTP/1.0\r\n\r\n"));
    link.client().shutdownOutput();

    rig.abortLater(Session.server(link.server()));

    assertThat(peer.receiveAll()).endsWith(YamuxFrame.goAway(1));
  }

  /** A connection that ignores interrupts and close, until the test is over. */
  private ByteChannel stuck() {
    CompletableFuture<Void> over = new CompletableFuture<>();
    rig.closeLater(() -> over.complete(null));
    return new Fake(over::join, over::join) {
      @Override
      public void close() {
        over.join();
      }
    };
  }

  private static void awaitInterrupt() {
    Await.until("an interrupt", () -> Thread.currentThread().isInterrupted());
  }

  private static class Fake implements ByteChannel {
    private final Runnable onRead;
    private final Runnable onWrite;

    Fake(Runnable onRead, Runnable onWrite) {
      this.onRead = onRead;
      this.onWrite = onWrite;
    }

    @Override
    public int read(ByteBuffer destination) {
      onRead.run();
      return -1;
    }

    @Override
    public int write(ByteBuffer source) throws IOException {
      onWrite.run();
      throw new ClosedChannelException();
    }

    @Override
    public boolean isOpen() {
      return true;
    }

    @Override
    public void close() {}
  }
}
