package dev.plait.tests.blocking;

import static dev.plait.tests.blocking.AsyncTest.failureOf;
import static dev.plait.tests.blocking.AsyncTest.resultOf;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.config.Config;
import dev.plait.secure.Encryption;
import dev.plait.tests.contract.rig.Await;
import dev.plait.tests.contract.rig.Call;
import dev.plait.tests.contract.rig.Log;
import dev.plait.tests.contract.rig.Rig;
import dev.plait.tests.contract.rig.Tls;
import dev.plait.tests.contract.rig.Transport;
import java.nio.ByteBuffer;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.logging.Filter;
import java.util.logging.Logger;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import javax.net.ssl.X509TrustManager;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Whatever the program's code does when Plait calls it harms only what it was called for. */
class CallbackTest {
  /** More than there are I/O threads or processors on a usual machine. */
  private static final int MANY = 24;

  @RegisterExtension final Rig rig = new Rig();

  private final CompletableFuture<Void> release = new CompletableFuture<>();
  private final AtomicInteger stuck = new AtomicInteger();

  private void getStuck() {
    stuck.incrementAndGet();
    release.join();
  }

  @AfterEach
  void releaseAll() {
    release.complete(null);
  }

  private static void assertCallsAndFuturesWork(Joined ends) throws Exception {
    ends.assertStreamWorks();
    CompletableFuture<Integer> read = ends.far().readAsync(ByteBuffer.allocate(1));
    ends.near().outputStream().write(1);
    assertThat(resultOf(read)).isOne();
  }

  @OnBothPumps
  void executorsAndCallbacksThatBlockHoldUpNoOtherStream(Transport transport) throws Exception {
    Joined ends = Joined.over(transport, rig);
    for (int i = 0; i < MANY; i++) {
      Stream near = ends.client().open();
      Stream far = ends.server().accept();
      if (i % 2 == 0) {
        far.whenReadable(task -> getStuck());
      } else {
        far.readAsync(ByteBuffer.allocate(1)).thenRun(this::getStuck);
      }
      near.outputStream().write(1);
    }

    Await.until("all are stuck", () -> stuck.get() == MANY);
    assertCallsAndFuturesWork(ends);
  }

  @OnBothPumps
  void anExecutorThatThrowsFailsOnlyItsOwnFuture(Transport transport) throws Exception {
    Joined ends = Joined.over(transport, rig);
    Error error = new OutOfMemoryError("unable to create native thread");
    RuntimeException rejection = new RejectedExecutionException();
    Executor failing =
        task -> {
          throw error;
        };
    Executor rejecting =
        task -> {
          throw rejection;
        };
    var failed = ends.far().whenReadable(failing);
    var rejected = ends.far().whenReadable(rejecting);
    Call<Integer> reader = rig.call(ends.far().inputStream()::read).blocked();

    ends.near().outputStream().write(7);

    assertThat(failureOf(failed)).isSameAs(error);
    assertThat(failureOf(rejected)).isSameAs(rejection);
    assertThat(reader.get()).isEqualTo(7);
    assertCallsAndFuturesWork(ends);
  }

  @OnBothPumps
  void aCallbackMayBlockInItsOwnSessionAndCloseIt(Transport transport) throws Exception {
    Joined ends = Joined.over(transport, rig);
    CompletableFuture<String> thread = new CompletableFuture<>();
    ends.far()
        .whenReadable(Runnable::run)
        .thenRun(
            () -> {
              try (Session server = ends.server()) {
                server.ping();
                server.flushAsync().join();
                thread.complete(Thread.currentThread().getName());
              } catch (Exception e) {
                thread.completeExceptionally(e);
              }
            });

    ends.near().outputStream().write(1);

    assertThat(resultOf(thread)).isEqualTo("plait-callback");
    resultOf(ends.server().whenClosed());
  }

  @Test
  void aLoggerThatBlocksHoldsUpNoSession() throws Exception {
    Log log = rig.closeLater(Log.captureTrace());
    Filter blocking =
        record -> {
          getStuck();
          return true;
        };
    Logger frames = Logger.getLogger("dev.plait.frames");
    frames.setFilter(blocking);
    rig.closeLater(() -> frames.setFilter(null));

    assertCallsAndFuturesWork(Joined.over(Transport.TCP_CHANNEL, rig));

    Await.until("the logger is stuck", () -> stuck.get() == 1);
    releaseAll();
    Await.until("the lines arrive", () -> log.lines().size() > 5);
  }

  @Test
  void trustManagersThatBlockHoldUpNoOtherSession() throws Exception {
    SSLContext slow = SSLContext.getInstance("TLS");
    slow.init(null, new TrustManager[] {new StuckTrustManager()}, null);
    Config client = Config.builder().encryption(Encryption.tls(slow)).build();
    Config server = Config.builder().encryption(Encryption.tls(Tls.SERVER)).build();
    List<Session> sessions = new ArrayList<>();
    for (int i = 0; i < MANY / 2; i++) {
      Transport.Sessions pair = Transport.TCP_CHANNEL.start(client, server);
      sessions.add(rig.abortLater(pair.client()));
      rig.abortLater(pair.server());
    }
    Await.until("all are stuck", () -> stuck.get() == sessions.size());

    Config secret = Config.builder().encryption(Tls.SECRET).build();
    assertCallsAndFuturesWork(Joined.over(Transport.TCP_CHANNEL, secret, rig));

    sessions.get(0).abort();
    assertThat(sessions.get(0).whenClosed()).isDone();
  }

  private final class StuckTrustManager implements X509TrustManager {
    @Override
    public void checkServerTrusted(X509Certificate[] chain, String type)
        throws CertificateException {
      getStuck();
      throw new CertificateException("nobody is trusted");
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String type)
        throws CertificateException {
      checkServerTrusted(chain, type);
    }

    @Override
    public X509Certificate[] getAcceptedIssuers() {
      return new X509Certificate[0];
    }
  }
}
