package dev.plait.tests.interop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.error.AuthenticationException;
import dev.plait.secure.Encryption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The Go peer derives the keys by itself from the same file, and connects with crypto/tls. */
class EncryptionIT {
  private static final String REALM = "interop";

  @TempDir static Path folder;
  private static String file;
  private static Encryption encryption;

  @BeforeAll
  static void writeSecret() throws Exception {
    Path path = Files.writeString(folder.resolve("secret"), "sésame, ouvre-toi\r\n");
    file = path.toString();
    encryption = Encryption.secretFile(path, REALM);
  }

  static List<Pairing> yamuxAndSmux() {
    return Pairing.with(Peer.HASHICORP, Peer.SMUX2);
  }

  static List<Pairing> yamux() {
    return Pairing.with(Peer.HASHICORP);
  }

  private static Conversation connect(Pairing pairing, String realm) throws Exception {
    return pairing.connect(
        pairing.config().encryption(encryption), "--secret-file", file, "--realm", realm);
  }

  @ParameterizedTest
  @MethodSource("yamuxAndSmux")
  void theSameSecretConnects(Pairing pairing) throws Exception {
    try (Conversation talk = connect(pairing, REALM)) {
      talk.assertUsable();
      talk.peer.call("serve");
      talk.requestEchoes(4, 1_000_001);
    }
  }

  @ParameterizedTest
  @MethodSource("yamux")
  void anotherRealmDoesNot(Pairing pairing) throws Exception {
    try (Conversation talk = connect(pairing, "elsewhere")) {
      assertThat(talk.awaitClosed()).isInstanceOf(AuthenticationException.class);
    }
  }
}
