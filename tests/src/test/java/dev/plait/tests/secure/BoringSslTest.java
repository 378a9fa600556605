package dev.plait.tests.secure;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.netty.SessionHandler;
import dev.plait.secure.CipherSuite;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.ssl.ReferenceCountedOpenSslEngine;
import io.netty.handler.ssl.SslHandler;
import org.junit.jupiter.api.Test;

/** Falling back on the JDK's TLS is silent, so no other test would notice it. */
class BoringSslTest extends Scene {
  private static boolean isNative(Config config) {
    SessionHandler session = SessionHandler.client(config);
    EmbeddedChannel parent = new EmbeddedChannel(session);
    try {
      return parent.pipeline().get(SslHandler.class).engine()
          instanceof ReferenceCountedOpenSslEngine;
    } finally {
      session.abort();
      parent.runPendingTasks();
      parent.finishAndReleaseAll();
    }
  }

  @Test
  void nettyUsesItUnlessACipherSuiteIsChosen() {
    assertThat(isNative(ENCRYPTED)).isTrue();
    assertThat(isNative(with(SECRET.withCipherSuite(CipherSuite.TLS_AES_256_GCM_SHA384))))
        .isFalse();
  }
}
