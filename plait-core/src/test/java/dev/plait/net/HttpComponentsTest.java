package dev.plait.net;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import java.io.IOException;
import java.util.Random;
import javax.net.SocketFactory;
import org.apache.hc.client5.http.DnsResolver;
import org.apache.hc.client5.http.SchemePortResolver;
import org.apache.hc.client5.http.classic.methods.HttpPost;
import org.apache.hc.client5.http.impl.classic.CloseableHttpClient;
import org.apache.hc.client5.http.impl.classic.HttpClients;
import org.apache.hc.client5.http.impl.io.DefaultHttpClientConnectionOperator;
import org.apache.hc.client5.http.impl.io.PoolingHttpClientConnectionManagerBuilder;
import org.apache.hc.client5.http.io.HttpClientConnectionOperator;
import org.apache.hc.client5.http.ssl.TlsSocketStrategy;
import org.apache.hc.core5.http.impl.bootstrap.HttpServer;
import org.apache.hc.core5.http.impl.bootstrap.ServerBootstrap;
import org.apache.hc.core5.http.io.entity.ByteArrayEntity;
import org.apache.hc.core5.http.io.entity.EntityUtils;
import org.junit.jupiter.api.Test;

/** Apache's HttpClient 5 and HttpCore's server with their defaults, which set TCP_KEEPIDLE. */
class HttpComponentsTest {
  @Test
  void theClientAndTheServerTalkOverOneStream() throws IOException {
    try (SessionPair pair = SessionPair.open(Config.defaults());
        HttpServer server =
            ServerBootstrap.bootstrap()
                .setServerSocketFactory(Sockets.serverSocketFactory(pair.server()))
                .setCanonicalHostName("localhost")
                .register(
                    "*",
                    (request, response, context) ->
                        response.setEntity(
                            new ByteArrayEntity(
                                EntityUtils.toByteArray(request.getEntity()), null)))
                .create();
        CloseableHttpClient client = clientOver(Sockets.socketFactory(pair.client()))) {
      server.start();
      for (int size : new int[] {1, 1 << 20, 100}) {
        byte[] body = new byte[size];
        new Random(size).nextBytes(body);
        HttpPost post = new HttpPost("http://localhost:" + server.getLocalPort() + "/");
        post.setEntity(new ByteArrayEntity(body, null));
        byte[] echo = client.execute(post, reply -> EntityUtils.toByteArray(reply.getEntity()));
        assertThat(echo).isEqualTo(body);
      }
      assertThat(pair.client().streamCount()).isOne();
    }
  }

  private static CloseableHttpClient clientOver(SocketFactory sockets) {
    PoolingHttpClientConnectionManagerBuilder connections =
        new PoolingHttpClientConnectionManagerBuilder() {
          @Override
          protected HttpClientConnectionOperator createConnectionOperator(
              SchemePortResolver ports, DnsResolver names, TlsSocketStrategy tls) {
            return new DefaultHttpClientConnectionOperator(
                proxy -> sockets.createSocket(), ports, names, scheme -> null);
          }
        };
    return HttpClients.custom().setConnectionManager(connections.build()).build();
  }
}
