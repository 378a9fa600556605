package consumer;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.testkit.Link;
import dev.plait.testkit.MemoryLink;
import java.io.IOException;

/** Sends a greeting through Plait, and says which module carried it. */
public final class Main {
  private Main() {}

  public static void main(String[] args) throws IOException {
    try (MemoryLink link = MemoryLink.of(Link.SLOW);
        Session client = Session.client(link.client());
        Session server = Session.server(link.server())) {
      try (Stream stream = client.open()) {
        stream.outputStream().write("hello".getBytes(UTF_8));
      }
      String greeting = new String(server.accept().inputStream().readAllBytes(), UTF_8);
      Module module = Session.class.getModule();
      System.out.println(greeting + " from " + (module.isNamed() ? module.getName() : "no module"));
    }
  }
}
