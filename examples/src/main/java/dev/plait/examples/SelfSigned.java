package dev.plait.examples;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.List;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.jspecify.annotations.Nullable;

/** Stands in for a program's own certificates: a throwaway key for localhost, made by keytool. */
final class SelfSigned {
  private static final String PASSWORD = "throwaway";
  private static final String KEYTOOL_OPTIONS =
      "-genkeypair -keyalg EC -groupname secp256r1 -dname CN=localhost -ext san=dns:localhost"
          + " -validity 1 -storepass "
          + PASSWORD;

  private static @Nullable KeyStore store;

  private SelfSigned() {}

  /** Returns a context that presents this process's key and trusts no other. */
  static SSLContext context() throws IOException, GeneralSecurityException {
    SSLContext context = SSLContext.getInstance("TLSv1.3");
    context.init(keys().getKeyManagers(), trust().getTrustManagers(), null);
    return context;
  }

  static KeyManagerFactory keys() throws IOException, GeneralSecurityException {
    KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
    keys.init(store(), PASSWORD.toCharArray());
    return keys;
  }

  static TrustManagerFactory trust() throws IOException, GeneralSecurityException {
    TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(store());
    return trust;
  }

  private static synchronized KeyStore store() throws IOException, GeneralSecurityException {
    if (store == null) {
      store = generate();
    }
    return store;
  }

  private static KeyStore generate() throws IOException, GeneralSecurityException {
    Path folder = Files.createTempDirectory("plait-example");
    Path file = folder.resolve("key.p12");
    try {
      Path keytool = Path.of(System.getProperty("java.home"), "bin", "keytool");
      List<String> command =
          new ArrayList<>(List.of(keytool.toString(), "-keystore", file.toString()));
      command.addAll(List.of(KEYTOOL_OPTIONS.split(" ")));
      Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
      if (process.onExit().join().exitValue() != 0) {
        throw new IOException("keytool failed: " + process.inputReader().readLine());
      }
      return KeyStore.getInstance(file.toFile(), PASSWORD.toCharArray());
    } finally {
      Files.deleteIfExists(file);
      Files.delete(folder);
    }
  }
}
