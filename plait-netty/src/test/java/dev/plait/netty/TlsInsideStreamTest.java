package dev.plait.netty;

import static dev.plait.netty.Handlers.initializer;
import static dev.plait.netty.Handlers.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.netty.Transport.Kind;
import dev.plait.secure.Encryption;
import io.netty.channel.ChannelFutureListener;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.stream.ChunkedStream;
import io.netty.handler.stream.ChunkedWriteHandler;
import java.io.ByteArrayInputStream;
import java.util.Arrays;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** SslHandler encrypts in the order that it is called, so a re-entry reorders without an error. */
class TlsInsideStreamTest {
  private static final Encryption TLS = Encryption.secret("a secret for this test alone");
  private static final byte[] BODY = random(1024 * 1024);

  @AutoClose private final Transport transport = new Transport();

  @ParameterizedTest
  @EnumSource
  void aChunkedBodyArrivesInOrder(Kind kind) throws Exception {
    Recorder receiver = new Recorder();
    SslHandler server = new SslHandler(TLS.newServerEngine());
    SslHandler client = new SslHandler(TLS.newClientEngine(null));
    Transport.connect(
        transport.to(kind, initializer(channel -> channel.pipeline().addLast(server, receiver))),
        initializer(channel -> channel.pipeline().addLast(client, new ChunkedWriteHandler())));

    client
        .handshakeFuture()
        .get()
        .writeAndFlush(new ChunkedStream(new ByteArrayInputStream(BODY)))
        .addListener(ChannelFutureListener.CLOSE);

    assertThat(Arrays.mismatch(receiver.readAll(), BODY)).isEqualTo(-1);
  }
}
