package dev.plait.net;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.net.Call.Action;
import dev.plait.net.Network.Ends;
import dev.plait.net.Network.Kind;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.Socket;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** What one thread's call does to another's that is blocked, on both kinds of socket. */
@ParameterizedClass
@EnumSource(Kind.class)
class BlockedCallsTest {
  /** More than a connection holds while nobody reads. */
  private static final byte[] LARGE = new byte[4 << 20];

  static {
    new Random(1).nextBytes(LARGE);
  }

  @Parameter Kind kind;
  @AutoClose private Network network;
  private Socket near;
  private Socket far;

  @BeforeEach
  void connect() throws Exception {
    network = kind.open();
    Ends ends = network.ends();
    near = ends.near();
    far = ends.far();
    near.setSendBufferSize(64 * 1024);
    far.setReceiveBufferSize(64 * 1024);
  }

  @Test
  void shutdownOutputFailsAWriteAndThePeerReadsItsStartAndTheEnd() throws Exception {
    cutAWriteShort(Socket::shutdownOutput);
    far.getOutputStream().write(7);
    assertThat(near.getInputStream().read()).isEqualTo(7);
  }

  @Test
  void closeFailsAWriteAndThePeerReadsItsStartAndTheEnd() throws Exception {
    cutAWriteShort(Socket::close);
  }

  @Test
  void soDoesACloseThatLingers() throws Exception {
    near.setSoLinger(true, 1);
    cutAWriteShort(Socket::close);
  }

  private void cutAWriteShort(Action<Socket> ending) throws Exception {
    OutputStream out = near.getOutputStream();
    FutureTask<Object> write = new FutureTask<>(() -> Call.<byte[]>done(out::write).ask(LARGE));
    new Thread(write).start();
    InputStream in = far.getInputStream();
    assertThat((byte) in.read()).isEqualTo(LARGE[0]);

    ending.run(near);

    assertThatThrownBy(write::get).cause().isExactlyInstanceOf(SocketException.class);
    byte[] rest = in.readAllBytes();
    assertThat(rest).isEqualTo(Arrays.copyOfRange(LARGE, 1, 1 + rest.length));
  }

  @Test
  void aNewTimeoutAppliesFromTheNextRead() throws Exception {
    InputStream in = near.getInputStream();
    Future<Integer> read = reading(in::read);
    near.setSoTimeout(1);
    assertThatThrownBy(() -> read.get(50, TimeUnit.MILLISECONDS))
        .isInstanceOf(TimeoutException.class);
    far.getOutputStream().write(7);
    assertThat(read.get()).isEqualTo(7);
    assertThatThrownBy(in::read).isInstanceOf(SocketTimeoutException.class);
  }

  @Test
  void aReadKeepsItsTimeoutBehindOneThatHasNone() throws Exception {
    InputStream in = near.getInputStream();
    Future<Integer> first = reading(in::read);
    near.setSoTimeout(1);
    FutureTask<Integer> second = new FutureTask<>(in::read);
    new Thread(second).start();
    // On Java 17 a real socket starts the second timeout only after the first read.
    if (kind == Kind.STREAMS) {
      assertThatThrownBy(second::get).cause().isInstanceOf(SocketTimeoutException.class);
    }
    far.getOutputStream().write(7);
    assertThat(first.get()).isEqualTo(7);
    assertThatThrownBy(second::get).cause().isInstanceOf(SocketTimeoutException.class);
  }

  /** Returns once the read has taken its timeout, which the thread's state would not tell. */
  private static Future<Integer> reading(Callable<Integer> read) throws InterruptedException {
    FutureTask<Integer> task = new FutureTask<>(read);
    Thread thread = new Thread(task);
    thread.start();
    while (Arrays.stream(thread.getStackTrace())
        .map(frame -> frame.getClassName() + "." + frame.getMethodName())
        .noneMatch(name -> name.matches("dev.plait.Stream.read|.*NioSocketImpl.(tryRead|park)"))) {
      assertThat(task).isNotDone();
      Thread.sleep(1);
    }
    return task;
  }
}
