package dev.plait.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.plait.Session;
import dev.plait.Stream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.List;

/** A parent and its plug-in, with many streams over the child's standard input and output. */
public final class ChildProcess {
  private ChildProcess() {}

  public static void main(String[] args) throws IOException, InterruptedException {
    Process child =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path"),
                Child.class.getName())
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start();
    try (Session session = Session.client(child.getInputStream(), child.getOutputStream())) {
      List<Stream> streams = List.of(session.open(), session.open(), session.open());
      for (Stream stream : streams) {
        stream.outputStream().write(("hello on stream " + stream.id()).getBytes(UTF_8));
        stream.shutdownOutput();
      }
      for (Stream stream : streams) {
        try (stream) {
          System.out.println(new String(stream.inputStream().readAllBytes(), UTF_8));
        }
      }
    }
    System.out.println("the child exited with " + child.waitFor());
  }

  /** Echoes streams until its parent closes the session or dies. */
  public static final class Child {
    private Child() {}

    public static void main(String[] args) throws IOException {
      OutputStream toParent = System.out;
      System.setOut(System.err); // A stray println would corrupt the session.
      EchoServer.serve(Session.server(System.in, toParent));
    }
  }
}
