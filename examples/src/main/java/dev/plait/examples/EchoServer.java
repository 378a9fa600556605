package dev.plait.examples;

import dev.plait.Session;
import dev.plait.Stream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.channels.ServerSocketChannel;

/**
 * Echoes every stream of every session, on the given loopback port, until it is stopped. On Java 21
 * and later, give each stream a virtual thread instead.
 */
public final class EchoServer {
  static final int DEFAULT_PORT = 7700;

  private EchoServer() {}

  public static void main(String[] args) throws IOException {
    int port = args.length > 0 ? Integer.parseInt(args[0]) : DEFAULT_PORT;
    try (ServerSocketChannel listener = ServerSocketChannel.open()) {
      listener.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
      System.out.println("listening on port " + listener.socket().getLocalPort());
      while (true) {
        Session session = Session.server(listener.accept());
        new Thread(() -> serve(session)).start();
      }
    }
  }

  static void serve(Session session) {
    try (session) {
      while (true) {
        Stream stream = session.accept();
        new Thread(() -> echo(stream)).start();
      }
    } catch (IOException e) {
      System.err.println(e.getMessage()); // Why the session ended.
    }
  }

  static void echo(Stream stream) {
    try {
      stream.inputStream().transferTo(stream.outputStream());
      stream.close();
    } catch (IOException e) {
      stream.reset(); // A close would pass part of the echo off as the whole.
    }
  }
}
