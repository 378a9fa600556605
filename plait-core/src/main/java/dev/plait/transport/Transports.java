package dev.plait.transport;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;
import java.nio.channels.NotYetConnectedException;
import java.nio.channels.SocketChannel;
import javax.net.ssl.SSLSocket;

/** Finds the transport that suits a program's connection. */
public final class Transports {
  private Transports() {}

  public static Transport of(Socket socket) throws IOException {
    // A TLS socket hands out the channel beneath its encryption.
    SocketChannel channel = socket instanceof SSLSocket ? null : socket.getChannel();
    return channel != null ? of(channel) : new RationedTransport(new SocketTransport(socket));
  }

  public static Transport of(ByteChannel channel) throws IOException {
    if (!(channel instanceof SocketChannel socket)) {
      return new RationedTransport(new ChannelTransport(channel));
    }
    if (socket.isOpen() && !socket.isConnected()) {
      throw new NotYetConnectedException();
    }
    try {
      return new SelectableTransport(socket);
    } catch (IOException | Error e) {
      closeAfter(e, socket);
      throw e;
    }
  }

  public static Transport of(InputStream in, OutputStream out) {
    return new RationedTransport(new StreamTransport(in, out));
  }

  /** Returns a transport that reads a copy of {@code alreadyRead} first. */
  public static Transport after(ByteBuffer alreadyRead, Transport wire) {
    return alreadyRead.hasRemaining() ? new PrefixedTransport(alreadyRead, wire) : wire;
  }

  public static void closeAfter(Throwable failure, Closeable resource) {
    try {
      resource.close();
    } catch (IOException e) {
      failure.addSuppressed(e);
    }
  }
}
