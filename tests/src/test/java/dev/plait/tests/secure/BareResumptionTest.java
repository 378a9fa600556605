package dev.plait.tests.secure;

import static dev.plait.tests.secure.Engines.shakeHands;
import static dev.plait.tests.secure.TestCertificate.NAME;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.secure.Encryption;
import dev.plait.tests.secure.Party.Kind;
import java.nio.ByteBuffer;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult.Status;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLPeerUnverifiedException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The engines that a program drives by itself resume no session, wherever it came from. */
class BareResumptionTest {
  @ParameterizedTest
  @EnumSource(Kind.class)
  void aSessionFromAnotherUseOfTheContextIsResumedOnlyThere(Kind kind) throws Exception {
    Party server = new Party(kind);
    Party client = new Party(Kind.JDK_TICKETS);
    Encryption encryption = Encryption.mutualTls(server.context);
    shakeHands(client.ordinaryClient(), server.ordinaryServer());

    SSLEngine engine = encryption.newServerEngine();
    shakeHands(client.ordinaryClient(), engine);
    encryption.checkPeer(engine);
    assertThat(server.checks()).isEqualTo(2);
    assertThat(engine.getSession().isValid()).isTrue();

    Party other = new Party(Kind.JDK_TICKETS);
    shakeHands(other.ordinaryClient(), server.ordinaryServer());
    server.revokePeer();
    shakeHands(other.ordinaryClient(), server.ordinaryServer());
    assertThat(server.checks()).isEqualTo(3);
    assertThatThrownBy(() -> shakeHands(other.ordinaryClient(), encryption.newServerEngine()))
        .isInstanceOf(SSLException.class)
        .hasStackTraceContaining("revoked");
  }

  @Test
  void aServerThatChecksNoClientStillLetsItsClientCheck() throws Exception {
    Encryption encryption = Encryption.tls(new Party(Kind.JDK_TICKETS).context);
    Party client = new Party(Kind.JDK_TICKETS);
    shakeHands(client.ordinaryClient(), encryption.newServerEngine());
    shakeHands(client.ordinaryClient(), encryption.newServerEngine());
    assertThat(client.checks()).isEqualTo(2);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aClientThatIsResumedAllTheSameFails(boolean splitHello) throws Exception {
    Party server = new Party(Kind.JDK_TICKETS);
    Party client = new Party(Kind.JDK_TICKETS);
    Encryption stubborn =
        Encryption.tls(Party.contextOf(client::ordinaryClient)).withServerName(NAME);
    SSLEngine first = stubborn.newClientEngine(null);
    shakeHands(first, server.ordinaryServer(), splitHello);
    stubborn.checkPeer(first);

    SSLEngine second = stubborn.newClientEngine(null);
    assertThatThrownBy(() -> shakeHands(second, server.ordinaryServer(), splitHello))
        .isInstanceOf(SSLPeerUnverifiedException.class)
        .hasMessageContaining("resumed an earlier session");
    assertThatThrownBy(() -> stubborn.checkPeer(second))
        .hasMessageContaining("resumed an earlier session");
  }

  @ParameterizedTest
  @ValueSource(strings = {"TLSv1.3", "TLSv1.2"})
  void theProgramsOwnParametersHold(String protocol) throws Exception {
    Party server = new Party(Kind.JDK_TICKETS);
    Party client = new Party(Kind.JDK_TICKETS);
    Encryption encryption = Encryption.mutualTls(server.context);
    for (int visit = 1; visit <= 2; visit++) {
      SSLEngine engine = withAlpn(encryption.newServerEngine(), protocol);
      shakeHands(withAlpn(client.ordinaryClient(), protocol), engine);
      encryption.checkPeer(engine);
      assertThat(engine.getApplicationProtocol()).isEqualTo("yamux");
      assertThat(engine.getSession().getProtocol()).isEqualTo(protocol);
      assertThat(server.checks()).isEqualTo(visit);
    }
  }

  @Test
  void anEngineThatIsClosedUnusedSaysSo() throws Exception {
    SSLEngine engine = Encryption.mutualTls(new Party(Kind.JDK_TICKETS).context).newServerEngine();
    engine.closeOutbound();
    ByteBuffer records = ByteBuffer.allocate(engine.getSession().getPacketBufferSize());
    assertThat(engine.wrap(ByteBuffer.allocate(0), records).getStatus()).isEqualTo(Status.CLOSED);
  }

  private static SSLEngine withAlpn(SSLEngine engine, String protocol) {
    SSLParameters parameters = engine.getSSLParameters();
    parameters.setApplicationProtocols(new String[] {"yamux"});
    parameters.setProtocols(new String[] {protocol});
    parameters.setCipherSuites(engine.getSupportedCipherSuites());
    engine.setSSLParameters(parameters);
    return engine;
  }
}
