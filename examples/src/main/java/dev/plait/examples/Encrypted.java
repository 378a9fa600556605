package dev.plait.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.config.Config;
import dev.plait.secure.Encryption;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import javax.net.ssl.SSLContext;

/** A greeting encrypted with the secret in the file that the argument names, then with a key. */
public final class Encrypted {
  private Encrypted() {}

  public static void main(String[] args) throws IOException, GeneralSecurityException {
    withSecret(Path.of(args[0]));
    withCertificates(SelfSigned.context());
  }

  private static void withSecret(Path file) throws IOException {
    Config config = Config.builder().encryption(Encryption.secretFile(file)).build();
    greet(config);
  }

  private static void withCertificates(SSLContext context) throws IOException {
    Encryption encryption = Encryption.mutualTls(context).withServerName("localhost");
    Config config = Config.builder().encryption(encryption).build();
    greet(config);
  }

  private static void greet(Config config) throws IOException {
    Loopback tcp = Loopback.connect();
    try (Session client = Session.client(tcp.dialled(), config);
        Session server = Session.server(tcp.accepted(), config)) {
      try (Stream stream = client.open()) {
        stream.outputStream().write("hello".getBytes(UTF_8));
      }
      try (Stream stream = server.accept()) {
        String peer = server.tlsSession().orElseThrow().getPeerPrincipal().getName();
        String greeting = new String(stream.inputStream().readAllBytes(), UTF_8);
        System.out.println(greeting + " from " + peer);
      }
    }
  }
}
