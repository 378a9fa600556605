package dev.plait.examples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.netty.SessionHandler;
import dev.plait.netty.StreamServerChannel;
import io.grpc.CallOptions;
import io.grpc.ManagedChannel;
import io.grpc.Server;
import io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.ClientCalls;
import io.netty.channel.local.LocalAddress;
import io.netty.handler.ssl.ApplicationProtocolConfig;
import io.netty.handler.ssl.ClientAuth;
import io.netty.handler.ssl.IdentityCipherSuiteFilter;
import io.netty.handler.ssl.JdkSslContext;
import io.netty.handler.ssl.SslContext;
import java.util.Arrays;
import org.junit.jupiter.api.Test;

/** gRPC on {@code newChannel} and {@code StreamServerChannel}, which share the session's loop. */
class GrpcOverTlsTest {
  private static final LocalAddress LABEL = new LocalAddress("tls");

  private static SslContext tls(boolean client) throws Exception {
    ApplicationProtocolConfig http2 =
        new ApplicationProtocolConfig(
            ApplicationProtocolConfig.Protocol.ALPN,
            ApplicationProtocolConfig.SelectorFailureBehavior.NO_ADVERTISE,
            ApplicationProtocolConfig.SelectedListenerFailureBehavior.ACCEPT,
            "h2");
    return new JdkSslContext(
        SelfSigned.context(),
        client,
        null,
        IdentityCipherSuiteFilter.INSTANCE,
        http2,
        ClientAuth.NONE,
        null,
        false);
  }

  /** HTTP/2 writes whenever the channel turns writable, even from under a busy SslHandler. */
  @Test
  void aLongMessageGoesBothWaysIntact() throws Exception {
    try (NettyLoopback netty = new NettyLoopback()) {
      StreamServerChannel inbound = new StreamServerChannel();
      Server server =
          NettyServerBuilder.forAddress(LABEL)
              .sslContext(tls(false))
              .addService(GrpcBehindNat.service())
              .channelFactory(() -> inbound)
              .workerEventLoopGroup(netty.group)
              .bossEventLoopGroup(netty.group)
              .build()
              .start();
      SessionHandler hub =
          GrpcBehindNat.acceptFrom(SessionHandler.client(Config.defaults(), inbound), netty);
      ManagedChannel channel =
          NettyChannelBuilder.forAddress(LABEL)
              .sslContext(tls(true))
              .overrideAuthority("localhost")
              .channelFactory(hub::newChannel, LocalAddress.class)
              .eventLoopGroup(netty.group)
              .build();
      try {
        String name = NettyExamplesTest.LONG_TEXT;
        CallOptions inTime = CallOptions.DEFAULT.withDeadlineAfter(30, SECONDS);
        String reply = ClientCalls.blockingUnaryCall(channel, GrpcBehindNat.GREET, inTime, name);
        assertThat(Arrays.mismatch(reply.getBytes(UTF_8), ("hello, " + name).getBytes(UTF_8)))
            .isEqualTo(-1);
      } finally {
        channel.shutdownNow().awaitTermination(10, SECONDS);
        server.shutdownNow().awaitTermination(10, SECONDS);
      }
    }
  }
}
