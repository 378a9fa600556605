package dev.plait.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.config.Config;
import dev.plait.netty.SessionHandler;
import io.netty.channel.ChannelPipeline;
import io.netty.handler.ssl.SslHandler;
import java.net.InetSocketAddress;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;

/** A whole session inside TLS: above SslHandler at one end, over an SSLSocket at the other. */
public final class AboveSslHandler {
  private AboveSslHandler() {}

  public static void main(String[] args) throws Exception {
    SSLContext tls = SelfSigned.context();
    try (NettyLoopback netty = new NettyLoopback()) {
      InetSocketAddress address = netty.listen(pipeline -> serve(pipeline, tls.createSSLEngine()));
      SSLSocket socket =
          (SSLSocket) tls.getSocketFactory().createSocket("localhost", address.getPort());
      SSLParameters parameters = socket.getSSLParameters();
      parameters.setEndpointIdentificationAlgorithm("HTTPS"); // Checks the name in the certificate.
      socket.setSSLParameters(parameters);
      try (Session session = Session.client(socket);
          Stream stream = session.open()) {
        stream.outputStream().write("hello".getBytes(UTF_8));
        stream.shutdownOutput();
        String reply = new String(stream.inputStream().readAllBytes(), UTF_8);
        System.out.println(reply + " over " + socket.getSession().getProtocol());
      }
    }
  }

  private static void serve(ChannelPipeline pipeline, SSLEngine tls) {
    tls.setUseClientMode(false);
    pipeline.addLast(
        new SslHandler(tls), SessionHandler.server(Config.defaults(), new EchoHandler()));
  }
}
