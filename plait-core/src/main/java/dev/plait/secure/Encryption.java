package dev.plait.secure;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLPeerUnverifiedException;
import org.jspecify.annotations.Nullable;

/**
 * How a session is encrypted and its peer authenticated; give it to the config. It is always TLS
 * 1.3, and the session's client is the TLS client. Immutable and thread-safe; one instance may
 * serve many sessions.
 */
public final class Encryption {
  private final SSLContext clientContext;
  private final SSLContext serverContext;
  private final @Nullable SharedSecret secret;
  private final boolean mutual;
  private final @Nullable String serverName;
  private final @Nullable CipherSuite cipherSuite;

  private Encryption(SharedSecret secret) {
    clientContext = secret.client().newContext();
    serverContext = secret.server().newContext();
    this.secret = secret;
    mutual = true;
    serverName = null;
    cipherSuite = null;
  }

  private Encryption(SSLContext context, boolean mutual) {
    clientContext = Objects.requireNonNull(context, "context");
    serverContext = context;
    secret = null;
    this.mutual = mutual;
    serverName = null;
    cipherSuite = null;
  }

  private Encryption(
      Encryption base, @Nullable String serverName, @Nullable CipherSuite cipherSuite) {
    clientContext = base.clientContext;
    serverContext = base.serverContext;
    secret = base.secret;
    mutual = base.mutual;
    this.serverName = serverName;
    this.cipherSuite = cipherSuite;
  }

  /** Like {@link #secret(String, String)} with the empty realm. */
  public static Encryption secret(String password) {
    return secret(password, "");
  }

  /**
   * Accepts only a peer that has the same password and realm. Stretching the password takes some
   * tenths of a second, so keep the result. Whoever can reach the server can test guesses offline:
   * use a random secret.
   *
   * @param realm a name for the deployment, so that one password gives different keys in each
   * @throws IllegalArgumentException if the password is empty, or it or the realm is damaged text
   *     or too short for a FIPS provider
   * @throws IllegalStateException if this Java runtime lacks TLS 1.3 or elliptic curves
   */
  public static Encryption secret(String password, String realm) {
    return new Encryption(SharedSecret.derive(password, realm));
  }

  /** Like {@link #secretFile(Path, String)} with the empty realm. */
  public static Encryption secretFile(Path file) throws IOException {
    return secretFile(file, "");
  }

  /**
   * Like {@link #secret(String, String)} with the one line of text in a file: UTF-8, or UTF-16 with
   * a byte-order mark.
   *
   * @throws IOException if the file cannot be read, is empty or could mean more than one password
   */
  public static Encryption secretFile(Path file, String realm) throws IOException {
    return secret(SecretFile.read(file), realm);
  }

  /**
   * Uses the certificates of {@code context}. A client checks that the server's is for the host
   * that it dialled; a server accepts any client. No earlier TLS session stands in for a check: the
   * trust manager is asked on every connection.
   */
  public static Encryption tls(SSLContext context) {
    return new Encryption(context, false);
  }

  /** Like {@link #tls}, but a server also demands a client certificate that it trusts. */
  public static Encryption mutualTls(SSLContext context) {
    return new Encryption(context, true);
  }

  /**
   * Returns a copy whose client expects a certificate for {@code name}, whatever it dialled. A
   * connection with no host, such as a pipe, needs this.
   *
   * @throws IllegalArgumentException if the name is blank
   * @throws IllegalStateException with a shared secret, which involves no names
   */
  public Encryption withServerName(String name) {
    if (secret != null) {
      throw new IllegalStateException("a shared secret checks no server name; use a realm");
    }
    if (name.isBlank()) {
      throw new IllegalArgumentException("the server name is blank");
    }
    return new Encryption(this, name, cipherSuite);
  }

  /** Returns a copy that allows only this cipher suite. By default the ends agree on any. */
  public Encryption withCipherSuite(CipherSuite cipherSuite) {
    return new Encryption(this, serverName, Objects.requireNonNull(cipherSuite, "cipherSuite"));
  }

  /** See {@link #withCipherSuite}. */
  public Optional<CipherSuite> cipherSuite() {
    return Optional.ofNullable(cipherSuite);
  }

  /** Returns the keys, if they come from a shared secret, for use with another TLS library. */
  public Optional<SharedSecret> sharedSecret() {
    return Optional.ofNullable(secret);
  }

  /**
   * Returns the TLS client for one connection, for a program that drives the bare engine. Call
   * {@link #checkPeer} after its handshake.
   *
   * @param server the address that was dialled, if there is one
   * @throws SSLException if there is no name to check the server's certificate against
   */
  public SSLEngine newClientEngine(@Nullable SocketAddress server) throws SSLException {
    SSLEngine engine =
        secret != null
            ? clientContext.createSSLEngine()
            : FullHandshakeEngine.client(clientContext, nameOf(server));
    engine.setUseClientMode(true);
    SSLParameters parameters = parametersFor(engine, clientContext);
    if (secret == null) {
      parameters.setEndpointIdentificationAlgorithm("HTTPS");
    }
    engine.setSSLParameters(parameters);
    return withKeyUpdates(engine, clientContext);
  }

  /** Like {@link #newClientEngine} for the server end. */
  public SSLEngine newServerEngine() {
    SSLEngine engine =
        secret != null
            ? serverContext.createSSLEngine()
            : FullHandshakeEngine.server(serverContext);
    engine.setUseClientMode(false);
    SSLParameters parameters = parametersFor(engine, serverContext);
    if (mutual) {
      parameters.setNeedClientAuth(true);
    }
    engine.setSSLParameters(parameters);
    return withKeyUpdates(engine, serverContext);
  }

  /** Other providers ask for no update as they receive, and answer a request with their data. */
  private static SSLEngine withKeyUpdates(SSLEngine engine, SSLContext context) {
    return OtherProviders.isJdk(context) ? new KeyUpdateEngine(engine) : engine;
  }

  /**
   * Checks the peer of a finished handshake.
   *
   * @param engine from {@link #newClientEngine} or {@link #newServerEngine}; any other may have
   *     resumed a TLS session without asking its trust manager, which this cannot tell
   * @throws SSLPeerUnverifiedException if the peer has not proved what this end demands
   */
  public void checkPeer(SSLEngine engine) throws SSLPeerUnverifiedException {
    SSLEngine inner = engine instanceof KeyUpdateEngine outer ? outer.delegate : engine;
    if (inner instanceof FullHandshakeEngine own) {
      own.checkWasFull();
    }
    boolean client = engine.getUseClientMode();
    if (secret != null) {
      (client ? secret.client() : secret.server()).checkPeer(engine.getSession());
    } else if ((client || mutual) && engine.getSession().getPeerCertificates().length == 0) {
      throw new SSLPeerUnverifiedException("the peer showed no certificate");
    }
  }

  private String nameOf(@Nullable SocketAddress server) throws SSLException {
    if (serverName != null) {
      return serverName;
    }
    if (server instanceof InetSocketAddress inet) {
      return inet.getHostString();
    }
    throw new SSLException(
        "this connection has no host name to check the server's certificate against;"
            + " give one with Encryption.withServerName");
  }

  private SSLParameters parametersFor(SSLEngine engine, SSLContext context) {
    List<String> enabled = List.of(engine.getEnabledCipherSuites());
    SSLParameters parameters = engine.getSSLParameters();
    parameters.setProtocols(new String[] {"TLSv1.3"});
    Stream<String> suites =
        cipherSuite != null
            ? Stream.of(cipherSuite.name())
            : Arrays.stream(CipherSuite.values()).map(CipherSuite::name).filter(enabled::contains);
    parameters.setCipherSuites(
        Stream.concat(suites, OtherProviders.suitesToKeep(context, enabled).stream())
            .toArray(String[]::new));
    // A peer without AES instructions asks for ChaCha20 first.
    parameters.setUseCipherSuitesOrder(false);
    return parameters;
  }

  /** Names the kind of encryption, and nothing secret. */
  @Override
  public String toString() {
    return secret != null ? "TLS from a shared secret" : mutual ? "mutual TLS" : "TLS";
  }
}
