package dev.plait.examples;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.examples.Library.Protocol;
import dev.plait.examples.Library.Site;
import io.netty.buffer.Unpooled;
import io.netty.channel.group.DefaultChannelGroup;
import io.netty.resolver.DefaultAddressResolverGroup;
import io.netty.util.concurrent.GlobalEventExecutor;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.netty.DisposableServer;
import reactor.netty.http.Http11SslContextSpec;
import reactor.netty.http.Http2SslContextSpec;
import reactor.netty.http.HttpProtocol;
import reactor.netty.http.client.HttpClient;
import reactor.netty.http.client.HttpClientResponse;
import reactor.netty.http.server.HttpServer;
import reactor.netty.http.server.HttpServerRequest;
import reactor.netty.http.server.HttpServerResponse;
import reactor.netty.resources.LoopResources;
import reactor.netty.tcp.SslProvider.GenericSslContextSpec;

class ReactorIT extends LibraryContract {
  @Test
  void theExampleRuns() throws Exception {
    assertThat(Printed.by(ReactorOverStreams::main)).containsExactly("hello, /reactor");
  }

  @Override
  Library library(@Nullable Streams streams, Protocol protocol, Site site) throws Exception {
    return new Reactor(streams, protocol, site);
  }

  private static final class Reactor implements Library {
    private static final Duration PATIENCE = Duration.ofMinutes(1);

    private final LoopResources loops = LoopResources.create("reactor", 2, true);
    private final Protocol protocol;
    private final Site site;
    private HttpServer server;
    private HttpClient client;
    private DisposableServer bound;

    Reactor(@Nullable Streams streams, Protocol protocol, Site site) throws Exception {
      this.protocol = protocol;
      this.site = site;
      if (streams == null) {
        server = HttpServer.create().runOn(loops);
        // The JDK finds localhost without asking a name server.
        client = HttpClient.create().runOn(loops).resolver(DefaultAddressResolverGroup.INSTANCE);
      } else {
        server = ReactorOverStreams.server(streams::newServer, loops).port(8080);
        client = ReactorOverStreams.client(streams::newClient, loops);
      }
      HttpProtocol http2 = protocol.tls() ? HttpProtocol.H2 : HttpProtocol.H2C;
      HttpProtocol version = protocol.http2() ? http2 : HttpProtocol.HTTP11;
      server = server.host("127.0.0.1").protocol(version).handle(this::answer);
      client = client.protocol(version).disableRetry(true);
      if (protocol.tls()) {
        secure();
      }
    }

    private void secure() throws Exception {
      var trust = SelfSigned.trust();
      GenericSslContextSpec<?> serving =
          protocol.http2()
              ? Http2SslContextSpec.forServer(SelfSigned.keys())
              : Http11SslContextSpec.forServer(SelfSigned.keys());
      GenericSslContextSpec<?> calling =
          protocol.http2()
              ? Http2SslContextSpec.forClient().configure(tls -> tls.trustManager(trust))
              : Http11SslContextSpec.forClient().configure(tls -> tls.trustManager(trust));
      server = server.secure(tls -> tls.sslContext(serving));
      client = client.secure(tls -> tls.sslContext(calling));
    }

    private Publisher<Void> answer(HttpServerRequest request, HttpServerResponse reply) {
      reply.header("version", request.protocol()).header("scheme", request.scheme());
      return switch (request.uri()) {
        case "/file" -> request.receive().then().then(reply.sendFile(site.file()).then());
        case "/held" ->
            reply.sendByteArray(
                request
                    .receive()
                    .aggregate()
                    .asByteArray()
                    .delayUntil(body -> Mono.fromFuture(site.hold())));
        default -> reply.send(request.receive().retain());
      };
    }

    @Override
    public void listen() {
      // Reactor Netty waits for the requests under way only if it has a channel group.
      bound = server.channelGroup(new DefaultChannelGroup(GlobalEventExecutor.INSTANCE)).bindNow();
    }

    @Override
    public CompletableFuture<Reply> call(String host, String path, byte[] body) {
      return client
          .post()
          .uri((protocol.tls() ? "https://" : "http://") + host + ":" + bound.port() + path)
          // With a Mono and TLS it reads nothing until it has sent all, which deadlocks any echo.
          .send(Flux.just(body).hide().map(Unpooled::wrappedBuffer))
          .responseSingle(
              (head, bytes) ->
                  bytes.asByteArray().defaultIfEmpty(new byte[0]).map(all -> reply(head, all)))
          .toFuture();
    }

    private static Reply reply(HttpClientResponse head, byte[] body) {
      assertThat(head.status().code()).isEqualTo(200);
      boolean tls = head.responseHeaders().get("scheme").equals("https");
      return new Reply(new Protocol(head.responseHeaders().get("version"), tls), body);
    }

    @Override
    public CompletableFuture<?> shutDown() {
      DisposableServer ending = bound;
      CompletableFuture<?> ended = CompletableFuture.runAsync(() -> ending.disposeNow(PATIENCE));
      ending.onDispose().block();
      return ended;
    }

    @Override
    public void stop() {
      loops.disposeLater(Duration.ZERO, PATIENCE).block();
    }
  }
}
