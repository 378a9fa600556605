package dev.plait.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.plait.Session;
import dev.plait.net.Sockets;
import java.io.IOException;
import java.net.Socket;
import java.util.concurrent.FutureTask;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;

/** One stream with TLS of its own, which a relay that forwards the stream could not read. */
public final class TlsInsideStream {
  private TlsInsideStream() {}

  public static void main(String[] args) throws Exception {
    SSLSocketFactory tls = SelfSigned.context().getSocketFactory();
    Loopback tcp = Loopback.connect();
    try (Session client = Session.client(tcp.dialled());
        Session server = Session.server(tcp.accepted())) {
      FutureTask<Long> echo = new FutureTask<>(() -> echoOnce(server, tls));
      new Thread(echo).start();
      try (SSLSocket socket = openSecured(client, tls)) {
        socket.getOutputStream().write("hello".getBytes(UTF_8));
        socket.shutdownOutput();
        String reply = new String(socket.getInputStream().readAllBytes(), UTF_8);
        System.out.println(reply + " over " + socket.getSession().getProtocol());
      }
      echo.get();
    }
  }

  private static SSLSocket openSecured(Session session, SSLSocketFactory tls) throws IOException {
    Socket plain = Sockets.socket(session.open());
    SSLSocket socket = (SSLSocket) tls.createSocket(plain, "localhost", 443, true);
    SSLParameters parameters = socket.getSSLParameters();
    parameters.setEndpointIdentificationAlgorithm("HTTPS"); // Checks the name in the certificate.
    socket.setSSLParameters(parameters);
    return socket;
  }

  private static long echoOnce(Session session, SSLSocketFactory tls) throws IOException {
    try (Socket socket = tls.createSocket(Sockets.socket(session.accept()), null, true)) {
      return socket.getInputStream().transferTo(socket.getOutputStream());
    }
  }
}
