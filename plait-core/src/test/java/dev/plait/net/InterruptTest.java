package dev.plait.net;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.plait.config.Config;
import dev.plait.net.Network.Kind;
import java.io.InterruptedIOException;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** On a virtual thread both kinds of socket close. On a platform thread they differ. */
@ParameterizedClass(name = "virtual: {0}")
@MethodSource("threadsOfThisJdk")
class InterruptTest {
  @Parameter boolean virtual;

  static List<Boolean> threadsOfThisJdk() {
    return Runtime.version().feature() >= 21 ? List.of(false, true) : List.of(false);
  }

  @ParameterizedTest
  @EnumSource
  void ofARead(Kind kind) throws Exception {
    try (Network network = kind.open()) {
      Socket socket = network.ends().near();
      socket.setSoTimeout(ignores(kind) ? 5 : 0);
      assertThat(interrupted(socket.getInputStream()::read)).isExactlyInstanceOf(failure(kind));
      assertThat(socket.isClosed()).isEqualTo(virtual);
    }
  }

  @ParameterizedTest
  @EnumSource
  void ofAnAccept(Kind kind) throws Exception {
    try (Network network = kind.open()) {
      ServerSocket listener = network.listen();
      listener.setSoTimeout(ignores(kind) ? 5 : 0);
      assertThat(interrupted(listener::accept)).isExactlyInstanceOf(failure(kind));
      assertThat(listener.isClosed()).isEqualTo(virtual);
    }
  }

  /** A real connect on loopback does not wait, so this has no twin. */
  @Test
  void ofAConnect() throws Exception {
    try (Network network = Network.streams(Config.builder().maxPendingOpens(1).build())) {
      ServerSocket listener = network.listen();
      network.connect(listener);
      Socket socket = network.unconnected();
      assertThat(interrupted(() -> socket.connect(listener.getLocalSocketAddress())))
          .isExactlyInstanceOf(failure(Kind.STREAMS));
      assertThat(socket.isClosed()).isTrue();
    }
  }

  private boolean ignores(Kind kind) {
    return kind == Kind.TCP && !virtual;
  }

  private Class<? extends Exception> failure(Kind kind) {
    if (virtual) {
      return SocketException.class;
    }
    return ignores(kind) ? SocketTimeoutException.class : InterruptedIOException.class;
  }

  private Throwable interrupted(ThrowingCallable call) throws Exception {
    FutureTask<Throwable> task =
        new FutureTask<>(
            () -> {
              Thread.currentThread().interrupt();
              Throwable thrown = catchThrowable(call);
              assertThat(Thread.interrupted()).as("the status is kept").isTrue();
              return thrown;
            });
    if (virtual) {
      Thread.class.getMethod("startVirtualThread", Runnable.class).invoke(null, task);
    } else {
      new Thread(task).start();
    }
    return task.get();
  }
}
