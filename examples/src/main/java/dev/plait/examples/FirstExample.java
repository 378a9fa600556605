package dev.plait.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.Upload;
import java.io.IOException;
import java.net.InetSocketAddress;

/** Sends a greeting to the {@link EchoServer} on the given port, and prints the answer. */
public final class FirstExample {
  private FirstExample() {}

  public static void main(String[] args) throws IOException {
    int port = args.length > 0 ? Integer.parseInt(args[0]) : EchoServer.DEFAULT_PORT;
    try (Session session = Session.connect(new InetSocketAddress("localhost", port));
        Stream stream = session.open();
        Upload request = stream.upload()) {
      request.write("hello".getBytes(UTF_8));
      request.finish(); // An exception before this line resets the stream.
      byte[] reply = stream.inputStream().readAllBytes();
      System.out.println(new String(reply, UTF_8));
    }
  }
}
