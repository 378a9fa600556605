package dev.plait.tests.secure;

import static dev.plait.tests.driver.Drivers.BLOCKING;
import static dev.plait.tests.driver.Drivers.NETTY_NIO;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.secure.CipherSuite;
import dev.plait.secure.Encryption;
import dev.plait.secure.Identity;
import dev.plait.tests.driver.Driver;
import dev.plait.tests.driver.Listener;
import dev.plait.tests.driver.TestSession;
import dev.plait.tests.driver.TestStream;
import dev.plait.tests.interop.Peer;
import dev.plait.tests.interop.PeerData;
import dev.plait.tests.interop.PeerProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.Security;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Future;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Transfers between each pair of TLS libraries. The JDK's key limit is less than the sockets hold,
 * so updates come both one by one and in bursts, and no keep-alive parts them.
 */
class KeyUpdateIT {
  @Test
  void sessionsOutliveManyKeyUpdates(@TempDir Path folder) throws Exception {
    Path secret = Files.writeString(folder.resolve("secret"), "correct horse");
    ChildJvm.assertPasses(List.of(), Child.class, secret.toString(), "2^19", "6");
  }

  /** Takes the file of {@link Scene#SECRET}, the key limit, and the MiB to send each way. */
  static final class Child {
    public static void main(String[] arguments) {
      Security.setProperty("jdk.tls.keyLimits", "AES/GCM/NoPadding KeyUpdate " + arguments[1]);
      ChildJvm.run(() -> new Transfers(arguments[0], Integer.parseInt(arguments[2]) << 20).all());
    }
  }

  private record End(String name, Driver driver, Encryption client, Encryption server) {
    End(String name, Driver driver, Encryption both) {
      this(name, driver, both, both);
    }
  }

  private static final class Transfers extends Scene {
    private static final int LABEL = 1;

    private final String secretFile;
    private final byte[] data;

    Transfers(String secretFile, int length) {
      this.secretFile = secretFile;
      data = PeerData.of(LABEL, length);
    }

    void all() throws Exception {
      Encryption jdk = SECRET.withCipherSuite(CipherSuite.TLS_AES_128_GCM_SHA256);
      Encryption client = certificates(SECRET.sharedSecret().orElseThrow().client());
      Encryption server = certificates(SECRET.sharedSecret().orElseThrow().server());
      End blocking = new End("blocking", BLOCKING, SECRET);
      End netty = new End("Netty", NETTY_NIO, jdk);
      End boring = new End("BoringSSL", NETTY_NIO, SECRET);
      End blockingTls = new End("blocking with certificates", BLOCKING, client, server);
      End nettyTls = new End("Netty with certificates", NETTY_NIO, client, server);
      for (Peer go : List.of(Peer.HASHICORP, Peer.SMUX1)) {
        between(blocking, blockingTls, go.protocol());
        between(nettyTls, netty, go.protocol());
        between(blockingTls, netty, go.protocol());
        between(boring, blocking, go.protocol());
        between(boring, nettyTls, go.protocol());
        between(blockingTls, boring, go.protocol());
        between(netty, boring, go.protocol());
        for (End end : List.of(blocking, netty, boring, blockingTls, nettyTls)) {
          withGo(end, go);
        }
      }
    }

    /** The secret's own keys, so that an end with the secret can be the peer. */
    private static Encryption certificates(Identity identity) throws Exception {
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(
          new KeyManager[] {identity.keyManager()},
          new TrustManager[] {identity.trustManager()},
          null);
      return Encryption.tls(context).withServerName("plait");
    }

    private static Config config(Encryption encryption, Protocol protocol) {
      return with(encryption).toBuilder()
          .protocol(protocol)
          .keepAliveInterval(Duration.ZERO)
          .build();
    }

    private void between(End near, End far, Protocol protocol) throws Exception {
      System.out.println(near.name() + " dials " + far.name() + ", " + protocol);
      Listener listener = listen(far.driver(), config(far.server(), protocol));
      TestSession client = dial(near.driver(), listener.address(), config(near.client(), protocol));
      TestSession server = ownSession(listener.accept());
      TestStream up = client.open();
      Future<?> sent = inBackground(() -> send(up));
      TestStream down = server.accept();
      assertArrives(down);
      sent.get();
      sent = inBackground(() -> send(down));
      assertArrives(up);
      sent.get();
      // Both ways at once, so that updates arise while a frame is half sent.
      List<Future<?>> halves =
          List.of(
              inBackground(() -> send(up)),
              inBackground(() -> send(down)),
              inBackground(() -> assertArrives(up)),
              inBackground(() -> assertArrives(down)));
      for (Future<?> half : halves) {
        half.get();
      }
      client.abort();
      server.abort();
    }

    private void withGo(End end, Peer library) throws Exception {
      System.out.println(library + " dials " + end.name());
      Listener listener = listen(end.driver(), config(end.server(), library.protocol()));
      try (PeerProcess go =
          PeerProcess.dialling(
              library, listener.address().getPort(), "--secret-file", secretFile)) {
        TestSession session = ownSession(listener.accept());
        go.call("open " + LABEL);
        go.send("write " + LABEL + " " + data.length);
        TestStream stream = session.accept();
        assertArrives(stream);
        go.result();
        go.send("read " + LABEL + " " + data.length);
        send(stream);
        assertThat(go.result()).isEqualTo(data.length);
        session.abort();
      }
    }

    private Void send(TestStream stream) throws IOException {
      for (int sent = 0; sent < data.length; sent += 1 << 20) {
        stream.write(data, sent, 1 << 20);
      }
      return null;
    }

    private Void assertArrives(TestStream stream) throws IOException {
      assertThat(Arrays.mismatch(stream.read(data.length), data)).isEqualTo(-1);
      return null;
    }
  }
}
