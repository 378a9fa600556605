package dev.plait.netty.parent;

import dev.plait.secure.Encryption;
import dev.plait.secure.Identity;
import dev.plait.secure.SharedSecret;
import dev.plait.secure.internal.SpacesKeyUpdates;
import io.netty.buffer.ByteBufAllocator;
import io.netty.handler.ssl.ClientAuth;
import io.netty.handler.ssl.OpenSsl;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslProvider;
import io.netty.util.ReferenceCountUtil;
import java.net.SocketAddress;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** Makes a session's SslHandler, on BoringSSL where that is present and can do the job. */
final class SslHandlers {
  private SslHandlers() {}

  static SslHandler create(
      Encryption encryption, boolean client, @Nullable SocketAddress peer, ByteBufAllocator alloc)
      throws SSLException {
    // An SSLContext does not give up its keys, and BoringSSL cannot be held to one cipher suite.
    SharedSecret secret = encryption.sharedSecret().orElse(null);
    if (secret != null && encryption.cipherSuite().isEmpty() && hasNativeTls()) {
      return nativeHandler(client ? secret.client() : secret.server(), client, alloc);
    }
    SSLEngine engine = client ? encryption.newClientEngine(peer) : encryption.newServerEngine();
    SpacesKeyUpdates.carriesFrames(engine);
    return new SslHandler(engine);
  }

  private static boolean hasNativeTls() {
    return OpenSsl.isAvailable()
        && OpenSsl.supportsKeyManagerFactory()
        && SslProvider.isTlsv13Supported(SslProvider.OPENSSL);
  }

  /** A context serves one connection, so that no other can resume with its session tickets. */
  private static SslHandler nativeHandler(Identity identity, boolean client, ByteBufAllocator alloc)
      throws SSLException {
    SslContextBuilder builder =
        client
            ? SslContextBuilder.forClient().keyManager(identity.keyManager())
            : SslContextBuilder.forServer(identity.keyManager()).clientAuth(ClientAuth.REQUIRE);
    SslContext context =
        builder
            .sslProvider(SslProvider.OPENSSL_REFCNT)
            .protocols("TLSv1.3")
            .trustManager(identity.trustManager())
            .endpointIdentificationAlgorithm(null)
            .build();
    try {
      return context.newHandler(alloc);
    } finally {
      ReferenceCountUtil.release(context);
    }
  }
}
