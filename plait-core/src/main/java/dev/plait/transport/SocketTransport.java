package dev.plait.transport;

import java.io.IOException;
import java.net.Socket;
import java.net.SocketAddress;
import javax.net.ssl.SSLSocket;
import org.jspecify.annotations.Nullable;

/** A {@link Socket}, plain or TLS. */
final class SocketTransport extends StreamTransport {
  private final Socket socket;

  /** A socket forgets this when it is closed. */
  private final @Nullable SocketAddress localAddress;

  private volatile boolean outputFinished;

  SocketTransport(Socket socket) throws IOException {
    super(socket.getInputStream(), socket.getOutputStream());
    this.socket = socket;
    localAddress = socket.getLocalSocketAddress();
    socket.setTcpNoDelay(true);
    socket.setSoTimeout(0);
  }

  @Override
  public boolean shutdownOutput() throws IOException {
    socket.shutdownOutput();
    outputFinished = true;
    return true;
  }

  @Override
  public void close() throws IOException {
    try (socket) {
      if (socket instanceof SSLSocket && !outputFinished && !socket.isClosed()) {
        // Otherwise its close waits for ever behind a write that is stuck.
        socket.setSoLinger(true, 0);
      }
    }
  }

  @Override
  public @Nullable SocketAddress localAddress() {
    return localAddress;
  }

  @Override
  public @Nullable SocketAddress remoteAddress() {
    return socket.getRemoteSocketAddress();
  }
}
