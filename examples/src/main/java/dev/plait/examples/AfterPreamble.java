package dev.plait.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.config.Config;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;

/** A session that starts after a line of greeting, whose reader has read past that line. */
public final class AfterPreamble {
  private AfterPreamble() {}

  public static void main(String[] args) throws IOException {
    Loopback tcp = Loopback.connect();
    tcp.dialled().write(UTF_8.encode("/yamux/1.0.0\n"));
    try (Session client = Session.client(tcp.dialled())) {
      try (Stream stream = client.open()) {
        stream.write(UTF_8.encode("hello"));
        stream.flush();
      }
      SocketChannel socket = tcp.accepted();
      ByteBuffer buffer = ByteBuffer.allocate(4096).flip();
      System.out.println(
          readLine(socket, buffer)); // What followed the line is still in the buffer.
      Session session = Session.server(socket, Config.defaults(), buffer);
      try (session;
          Stream stream = session.accept()) {
        System.out.println(new String(stream.inputStream().readAllBytes(), UTF_8));
      }
    }
  }

  private static String readLine(SocketChannel socket, ByteBuffer buffer) throws IOException {
    StringBuilder line = new StringBuilder();
    while (line.length() < buffer.capacity()) {
      if (!buffer.hasRemaining()) {
        if (socket.read(buffer.clear()) < 0) {
          throw new EOFException("the connection ended in the greeting");
        }
        buffer.flip();
      }
      char next = (char) buffer.get();
      if (next == '\n') {
        return line.toString();
      }
      line.append(next);
    }
    throw new IOException("the greeting is too long");
  }
}
