package dev.plait.examples;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.examples.Library.Protocol;
import dev.plait.examples.Library.Site;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClientAgent;
import io.vertx.core.http.HttpClientOptions;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServer;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.net.KeyCertOptions;
import io.vertx.core.net.TrustOptions;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

class VertxIT extends LibraryContract {
  @Test
  void theExampleRuns() throws Exception {
    assertThat(Printed.by(VertxOverStreams::main)).containsExactly("hello, /vertx");
  }

  @Override
  Library library(@Nullable Streams streams, Protocol protocol, Site site) throws Exception {
    return new VertxHttp(streams, protocol, site);
  }

  private static final class VertxHttp implements Library {
    private final HttpServerOptions serving = new HttpServerOptions().setHost("127.0.0.1");
    private final CompletableFuture<Void> shuttingDown = new CompletableFuture<>();
    private final Site site;
    private final boolean onStreams;
    private final Vertx vertx;
    private final HttpClientAgent client;
    private HttpServer server;

    VertxHttp(@Nullable Streams streams, Protocol protocol, Site site) throws Exception {
      this.site = site;
      onStreams = streams != null;
      HttpClientOptions calling =
          new HttpClientOptions()
              .setProtocolVersion(protocol.http2() ? HttpVersion.HTTP_2 : HttpVersion.HTTP_1_1)
              .setHttp2ClearTextUpgrade(false);
      if (protocol.tls()) {
        serving.setSsl(true).setUseAlpn(protocol.http2());
        serving.setKeyCertOptions(KeyCertOptions.wrap(SelfSigned.keys()));
        calling.setSsl(true).setUseAlpn(protocol.http2());
        calling.setTrustOptions(TrustOptions.wrap(SelfSigned.trust()));
      }
      if (streams == null) {
        serving.setPort(0);
        vertx = Vertx.vertx();
        client = vertx.createHttpClient(calling);
      } else {
        vertx = VertxOverStreams.vertx(streams::newServer, streams::newClient);
        client = VertxOverStreams.client(vertx).with(calling).build();
      }
    }

    private void answer(HttpServerRequest request) {
      HttpServerResponse reply = request.response();
      reply.putHeader("version", request.version().name()).putHeader("scheme", request.scheme());
      switch (request.uri()) {
        case "/file" -> reply.sendFile(site.file().toString());
        case "/held" -> {
          request.connection().shutdownHandler(begun -> shuttingDown.complete(null));
          request.body().compose(this::hold).onSuccess(body -> finish(reply, body));
        }
        default -> request.pipeTo(reply.setChunked(true));
      }
    }

    /**
     * In a shutdown, Vert.x closes at the reply's end. What a socket keeps depends on its kernel.
     */
    private void finish(HttpServerResponse reply, Buffer body) {
      if (onStreams) {
        reply.end(body);
        return;
      }
      reply.putHeader("content-length", Integer.toString(body.length()));
      reply.write(body).onSuccess(written -> reply.end());
    }

    private Future<Buffer> hold(Buffer body) {
      return Future.fromCompletionStage(site.hold(), vertx.getOrCreateContext()).map(body);
    }

    @Override
    public void listen() {
      server = vertx.createHttpServer(serving).requestHandler(this::answer).listen().await();
      serving.setPort(server.actualPort());
    }

    @Override
    public CompletableFuture<Reply> call(String host, String path, byte[] body) {
      CompletableFuture<Reply> reply = new CompletableFuture<>();
      // Off its context, a caller may ask for the body after it has gone by.
      vertx.runOnContext(
          start ->
              client
                  .request(HttpMethod.POST, serving.getPort(), host, path)
                  .compose(request -> request.send(Buffer.buffer(body)).compose(VertxHttp::read))
                  .onComplete(reply::complete, reply::completeExceptionally));
      return reply;
    }

    private static Future<Reply> read(HttpClientResponse head) {
      assertThat(head.statusCode()).isEqualTo(200);
      String version =
          switch (HttpVersion.valueOf(head.getHeader("version"))) {
            case HTTP_1_1 -> "HTTP/1.1";
            case HTTP_2 -> "HTTP/2.0";
            default -> head.getHeader("version");
          };
      Protocol seen = new Protocol(version, head.getHeader("scheme").equals("https"));
      return head.body().map(body -> new Reply(seen, body.getBytes()));
    }

    @Override
    public CompletableFuture<?> shutDown() throws Exception {
      Future<Void> ended = server.shutdown(1, TimeUnit.MINUTES);
      shuttingDown.get();
      return ended.toCompletionStage().toCompletableFuture();
    }

    @Override
    public void stop() {
      vertx.close().await();
    }
  }
}
