package dev.plait.tests.blocking;

import static dev.plait.tests.contract.rig.Bytes.KIB;
import static dev.plait.tests.contract.rig.Bytes.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.tests.contract.rig.Call;
import dev.plait.tests.contract.rig.Rig;
import java.io.ByteArrayOutputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Closing a socket's output stream closes the socket, which a peer that still talks then resets.
 */
class WrappedSocketTest {
  @RegisterExtension final Rig rig = new Rig();

  @ParameterizedTest
  @EnumSource
  void aCloseOverASocketsStreamsDeliversToASlowPeerThatKeepsTalking(Protocol protocol)
      throws Exception {
    Config config = Config.builder().protocol(protocol).build();
    ServerSocket listener = rig.closeLater(new ServerSocket());
    listener.setReceiveBufferSize(16 * KIB);
    listener.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
    Socket near = new Socket(listener.getInetAddress(), listener.getLocalPort());
    Socket far = listener.accept();
    near.setTcpNoDelay(true);
    far.setTcpNoDelay(true);
    Session receiver =
        rig.abortLater(Session.server(slow(far.getInputStream()), far.getOutputStream(), config));
    Call<byte[]> received = rig.call(() -> readAndReportProgress(receiver));
    byte[] file = random(1, 512 * KIB);

    try (Session sender = Session.client(near.getInputStream(), near.getOutputStream(), config);
        Stream stream = sender.open()) {
      stream.outputStream().write(file);
    }

    assertThat(received.get()).isEqualTo(file);
  }

  private static InputStream slow(InputStream in) {
    return new FilterInputStream(in) {
      @Override
      public int read(byte[] bytes, int offset, int length) throws IOException {
        LockSupport.parkNanos(2_000_000);
        return super.read(bytes, offset, Math.min(length, 8 * KIB));
      }
    };
  }

  private static byte[] readAndReportProgress(Session session) throws IOException {
    ByteArrayOutputStream all = new ByteArrayOutputStream();
    byte[] block = new byte[8 * KIB];
    try (Stream stream = session.accept()) {
      for (int count; (count = stream.inputStream().read(block)) >= 0; ) {
        all.write(block, 0, count);
        try {
          stream.outputStream().write('.');
        } catch (IOException e) {
          // The sender may have left, which only the reads have to outlast.
        }
      }
    }
    return all.toByteArray();
  }
}
